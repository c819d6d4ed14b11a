using System.Net;
using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Conformance.Apps.Ftp.Server;

namespace Conformance.Harness.Certificates;

/// <summary>What a server's certificate says. The dates are counted from the time of the authority that issues it.</summary>
/// <param name="Host">A name or an address.</param>
internal sealed record CertificateOrder(string Host)
{
    public TimeSpan ValidFrom { get; init; } = TimeSpan.FromDays(-1);

    public TimeSpan ValidUntil { get; init; } = TimeSpan.FromDays(30);

    public bool HasIntermediate { get; init; }

    public bool IsForClients { get; init; }

    /// <summary>It names the authority as its issuer, but another key has signed it.</summary>
    public bool IsForged { get; init; }

    public bool IsSelfSigned { get; init; }
}

/// <summary>A certificate authority for tests. It takes the time as an argument, because a simulation has its own date.</summary>
internal sealed class TestAuthority(DateTimeOffset now)
{
    private const string ServerAuthentication = "1.3.6.1.5.5.7.3.1";
    private const string ClientAuthentication = "1.3.6.1.5.5.7.3.2";

    private static readonly X500DistinguishedName RootName = new("CN=conform test root");
    private static readonly X500DistinguishedName ServerName = new("CN=conform test server");
    private static readonly X500DistinguishedName IntermediateName = new("CN=conform test intermediate");
    private static readonly TimeSpan AuthorityLife = TimeSpan.FromDays(365);

    // Made once, because that is slow. RSA signatures have a fixed length, so a handshake has the same frame sizes every time.
    private static readonly Lazy<string> RootKey = new(NewKey);
    private static readonly Lazy<string> IntermediateKey = new(NewKey);
    private static readonly Lazy<string> ServerKey = new(NewKey);

    /// <summary>What a client must trust, in PEM.</summary>
    public string Root => field ??= SignAuthority(RootName, RootKey.Value);

    /// <summary>The private key of every server certificate, in PEM.</summary>
    public static string Key => ServerKey.Value;

    public SslStreamCertificateContext Issue(CertificateOrder order) => ServerTls.FromPem(IssuePem(order), Key);

    /// <summary>The server's certificate, and after it any intermediate.</summary>
    public string IssuePem(CertificateOrder order)
    {
        using var key = Import(Key);
        var request = RequestFor(ServerName, key);
        var names = new SubjectAlternativeNameBuilder();
        if (IPAddress.TryParse(order.Host, out var address))
            names.AddIpAddress(address);
        else
            names.AddDnsName(order.Host);
        request.CertificateExtensions.Add(names.Build());
        var use = new Oid(order.IsForClients ? ClientAuthentication : ServerAuthentication);
        request.CertificateExtensions.Add(new X509EnhancedKeyUsageExtension([use], critical: false));

        if (order.IsSelfSigned)
            return Sign(request, ServerName, Key, order.ValidFrom, order.ValidUntil);
        var issuer = order.HasIntermediate ? IntermediateName : RootName;
        var issuerKey = order.HasIntermediate || order.IsForged ? IntermediateKey : RootKey;
        var certificate = Sign(request, issuer, issuerKey.Value, order.ValidFrom, order.ValidUntil);
        return order.HasIntermediate ? certificate + SignAuthority(IntermediateName, IntermediateKey.Value) : certificate;
    }

    private static string NewKey()
    {
        using var key = RSA.Create(2048);
        return $"{key.ExportPkcs8PrivateKeyPem()}\n";
    }

    private static RSA Import(string pem)
    {
        var key = RSA.Create();
        key.ImportFromPem(pem);
        return key;
    }

    // Strict verifiers, such as Python's, want key identifiers. These are made from the names, which differ for each key.
    private static byte[] KeyIdOf(X500DistinguishedName name) => SHA256.HashData(name.RawData)[..20];

    private static CertificateRequest RequestFor(X500DistinguishedName subject, RSA key) =>
        new(subject, key, HashAlgorithmName.SHA256, RSASignaturePadding.Pkcs1)
        {
            CertificateExtensions = { new X509SubjectKeyIdentifierExtension(KeyIdOf(subject), critical: false) },
        };

    private string SignAuthority(X500DistinguishedName subject, string subjectKey)
    {
        using var key = Import(subjectKey);
        var request = RequestFor(subject, key);
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority());
        request.CertificateExtensions.Add(new X509KeyUsageExtension(X509KeyUsageFlags.KeyCertSign, critical: true));
        return Sign(request, RootName, RootKey.Value, -AuthorityLife, AuthorityLife);
    }

    private string Sign(CertificateRequest request, X500DistinguishedName issuer, string issuerKey, TimeSpan from, TimeSpan until)
    {
        using var key = Import(issuerKey);
        request.CertificateExtensions.Add(X509AuthorityKeyIdentifierExtension.CreateFromSubjectKeyIdentifier(KeyIdOf(issuer)));
        var signer = X509SignatureGenerator.CreateForRSA(key, RSASignaturePadding.Pkcs1);
        using var signed = request.Create(issuer, signer, now + from, now + until, [1, .. RandomNumberGenerator.GetBytes(15)]);
        return $"{signed.ExportCertificatePem()}\n";
    }
}
