using Conformance.Apps.Tls;
using Org.BouncyCastle.Tls;

namespace Conformance.Harness.Ftp.Tls;

/// <summary>What the probe offers in one handshake. It accepts any certificate, and old versions of TLS.</summary>
internal sealed class ProbeTlsClient(ControlSession session, bool isControl) : ResumingClient(session, isControl)
{
    /// <summary>The server's own certificate, in DER. A resumed handshake has none.</summary>
    public byte[]? Certificate { get; private set; }

    // The default gives up on servers without RFC 5746, which is not what is being judged.
    public override void NotifySecureRenegotiation(bool secureRenegotiation) { }

    public override void NotifyServerCertificate(TlsServerCertificate serverCertificate)
    {
        if (!serverCertificate.Certificate.IsEmpty)
            Certificate = serverCertificate.Certificate.GetCertificateAt(0).GetEncoded();
    }

    protected override ProtocolVersion[] GetSupportedVersions() => ProtocolVersion.TLSv13.DownTo(ProtocolVersion.TLSv10);

    protected override int[] GetSupportedCipherSuites() =>
        [
            .. base.GetSupportedCipherSuites(),
            CipherSuite.TLS_AES_256_GCM_SHA384,
            CipherSuite.TLS_ECDHE_RSA_WITH_AES_256_GCM_SHA384,
            CipherSuite.TLS_ECDHE_ECDSA_WITH_AES_256_GCM_SHA384,
        ];
}
