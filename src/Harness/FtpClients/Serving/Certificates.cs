using System.Net;
using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Conformance.Harness.FtpClients.Serving;

internal enum CertificateKind
{
    Good,

    /// <summary>It is signed by itself.</summary>
    Untrusted,
    Expired,
    ForAnotherHost,
}

/// <summary>An authority that exists for one process, and the certificates that it has signed. Its key is never written anywhere.</summary>
internal static class Certificates
{
    private const string ServerAuthentication = "1.3.6.1.5.5.7.3.1";

    private static readonly string[] Addresses = ["127.0.0.1", "10.0.2.15"];

    // RSA signatures have a fixed length, so a simulated handshake has the same frame sizes every time.
    private static readonly Lazy<RSA> ServerKey = new(() => RSA.Create(2048));
    private static readonly Lazy<X509Certificate2> Authority = new(CreateAuthority);
    private static readonly Dictionary<CertificateKind, Lazy<SslStreamCertificateContext>> Contexts = Enum.GetValues<CertificateKind>()
        .ToDictionary(kind => kind, kind => new Lazy<SslStreamCertificateContext>(() => Create(kind)));

    /// <summary>What a client has to trust.</summary>
    public static string AuthorityPem => Authority.Value.ExportCertificatePem() + "\n";

    public static SslStreamCertificateContext Of(CertificateKind kind) => Contexts[kind].Value;

    private static X509Certificate2 CreateAuthority()
    {
        var request = RequestFor("CN=conform test authority", RSA.Create(2048));
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority());
        request.CertificateExtensions.Add(new X509KeyUsageExtension(X509KeyUsageFlags.KeyCertSign | X509KeyUsageFlags.CrlSign, true));
        return request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-30), DateTimeOffset.UtcNow.AddDays(30));
    }

    private static CertificateRequest RequestFor(string subject, RSA key)
    {
        var request = new CertificateRequest(subject, key, HashAlgorithmName.SHA256, RSASignaturePadding.Pkcs1);
        request.CertificateExtensions.Add(new X509SubjectKeyIdentifierExtension(request.PublicKey, false));
        return request;
    }

    private static SslStreamCertificateContext Create(CertificateKind kind)
    {
        var host = kind == CertificateKind.ForAnotherHost ? "other.invalid" : "localhost";
        var request = RequestFor($"CN={host}", ServerKey.Value);
        var names = new SubjectAlternativeNameBuilder();
        names.AddDnsName(host);
        foreach (var address in kind == CertificateKind.ForAnotherHost ? [] : Addresses)
            names.AddIpAddress(IPAddress.Parse(address));
        request.CertificateExtensions.Add(names.Build());
        request.CertificateExtensions.Add(new X509EnhancedKeyUsageExtension([new Oid(ServerAuthentication)], false));
        var from = DateTimeOffset.UtcNow.AddDays(-20);
        var until = DateTimeOffset.UtcNow.AddDays(kind == CertificateKind.Expired ? -10 : 20);
        if (kind == CertificateKind.Untrusted)
            return ContextOf(request.CreateSelfSigned(from, until));
        request.CertificateExtensions.Add(X509AuthorityKeyIdentifierExtension.CreateFromCertificate(Authority.Value, true, false));
        using var signed = request.Create(Authority.Value, from, until, [1, .. RandomNumberGenerator.GetBytes(15)]);
        return ContextOf(signed.CopyWithPrivateKey(ServerKey.Value));
    }

    // Windows cannot use a key that exists only in memory until it has been through PKCS #12.
    private static SslStreamCertificateContext ContextOf(X509Certificate2 certificate) =>
        SslStreamCertificateContext.Create(
            OperatingSystem.IsWindows() ? X509CertificateLoader.LoadPkcs12(certificate.Export(X509ContentType.Pkcs12), null) : certificate,
            null,
            offline: true
        );
}
