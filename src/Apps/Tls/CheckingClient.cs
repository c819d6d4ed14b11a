using Org.BouncyCastle.Tls;

namespace Conformance.Apps.Tls;

/// <summary>What our programs offer in one handshake, which ends early unless the server proves who it is.</summary>
internal sealed class CheckingClient(ControlSession session, ServerIdentity identity, bool isControl) : ResumingClient(session, isControl)
{
    /// <summary>Why the certificate was turned down, if it was.</summary>
    public string? CertificateProblem { get; private set; }

    public override void NotifyServerCertificate(TlsServerCertificate serverCertificate)
    {
        CertificateProblem = identity.ProblemWith([.. serverCertificate.Certificate.GetCertificateList().Select(one => one.GetEncoded())]);
        if (CertificateProblem is not null)
            throw new TlsFatalAlert(AlertDescription.bad_certificate);
    }

    // The earlier ones have known weaknesses.
    protected override ProtocolVersion[] GetSupportedVersions() => ProtocolVersion.TLSv13.DownTo(ProtocolVersion.TLSv12);

    /// <summary>Only those with forward secrecy and authenticated encryption. AES comes first, since processors do it fastest.</summary>
    protected override int[] GetSupportedCipherSuites() =>
        [
            CipherSuite.TLS_AES_128_GCM_SHA256,
            CipherSuite.TLS_AES_256_GCM_SHA384,
            CipherSuite.TLS_CHACHA20_POLY1305_SHA256,
            CipherSuite.TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256,
            CipherSuite.TLS_ECDHE_RSA_WITH_AES_128_GCM_SHA256,
            CipherSuite.TLS_ECDHE_ECDSA_WITH_AES_256_GCM_SHA384,
            CipherSuite.TLS_ECDHE_RSA_WITH_AES_256_GCM_SHA384,
            CipherSuite.TLS_ECDHE_ECDSA_WITH_CHACHA20_POLY1305_SHA256,
            CipherSuite.TLS_ECDHE_RSA_WITH_CHACHA20_POLY1305_SHA256,
            CipherSuite.TLS_DHE_RSA_WITH_AES_128_GCM_SHA256,
            CipherSuite.TLS_DHE_RSA_WITH_AES_256_GCM_SHA384,
        ];
}
