using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using static Conformance.Apps.Tls.CertificateFacts;

namespace Conformance.Apps.Tls;

/// <summary>A server's certificate was turned down.</summary>
internal sealed class CertificateException(string problem) : IOException($"the server's certificate {problem}");

/// <summary>Decides whether a certificate proves that a server is the host that the user named.</summary>
internal sealed class ServerIdentity(string host, TrustedRoots roots, TimeProvider clock)
{
    private const string ServerAuthentication = "1.3.6.1.5.5.7.3.1";

    // Shorter keys are within reach of factoring.
    private const int LeastRsaBits = 2048;

    // MD5 with RSA, and SHA-1 with RSA and with ECDSA. Collisions can be made for both hashes.
    private static readonly string[] ForgeableSignatures = ["1.2.840.113549.1.1.4", "1.2.840.113549.1.1.5", "1.2.840.10045.4.1"];

    private byte[]? _accepted;

    /// <summary>Null if there is none, or else words that follow "the server's certificate".</summary>
    /// <param name="presented">The server's own certificate and then any intermediates, in DER.</param>
    public string? ProblemWith(IReadOnlyList<byte[]> presented)
    {
        if (presented.Count == 0)
            return "is missing";
        // A data connection that does not resume the session usually shows the same one again.
        if (_accepted is not null && _accepted.AsSpan().SequenceEqual(presented[0]))
            return null;
        try
        {
            using var certificate = X509CertificateLoader.LoadCertificate(presented[0]);
            if (ProblemWithChain(certificate, presented.Skip(1)) is { } problem)
                return problem;
            if (!IsFor(certificate, host))
                return $"is not for {host}: it names {NamesIn(certificate)}";
            _accepted = presented[0];
            return null;
        }
        catch (CryptographicException error)
        {
            return $"cannot be read: {error.Message}";
        }
    }

    private static string NameOf(X509Certificate2 certificate) => certificate.GetNameInfo(X509NameType.SimpleName, forIssuer: false);

    private static string? WeaknessOf(X509Certificate2 certificate, bool isRoot)
    {
        // A root is trusted for being in the list, and not for its own signature.
        if (!isRoot && ForgeableSignatures.Contains(certificate.SignatureAlgorithm.Value))
            return $"is too weak: \"{NameOf(certificate)}\" is signed with MD5 or SHA-1";
        using var key = certificate.GetRSAPublicKey();
        return key is { KeySize: < LeastRsaBits } ? $"is too weak: \"{NameOf(certificate)}\" has an RSA key of {key.KeySize} bits" : null;
    }

    private string? ProblemWithChain(X509Certificate2 certificate, IEnumerable<byte[]> intermediates)
    {
        using var chain = new X509Chain();
        var policy = chain.ChainPolicy;
        roots.ApplyTo(policy);
        policy.ExtraStore.AddRange(intermediates.Select(X509CertificateLoader.LoadCertificate).ToArray());
        policy.ApplicationPolicy.Add(new Oid(ServerAuthentication));
        policy.VerificationTime = clock.GetUtcNow().UtcDateTime;
        // Both would make connections of their own, to addresses that the certificate chooses.
        policy.RevocationMode = X509RevocationMode.NoCheck;
        policy.DisableCertificateDownloads = true;
        if (!chain.Build(certificate))
            return Explain(chain);
        var rootIndex = chain.ChainElements.Count - 1;
        return chain.ChainElements.Select((link, i) => WeaknessOf(link.Certificate, i == rootIndex)).OfType<string>().FirstOrDefault();
    }

    private string Explain(X509Chain chain)
    {
        var faults = chain.ChainStatus.Aggregate(X509ChainStatusFlags.NoError, (all, status) => all | status.Status);
        var links = chain.ChainElements.Select(link => link.Certificate).ToList();
        if ((faults & (X509ChainStatusFlags.UntrustedRoot | X509ChainStatusFlags.PartialChain)) != 0)
        {
            var signer = links[0].Subject == links[0].Issuer
                ? "itself"
                : $"\"{links[^1].GetNameInfo(X509NameType.SimpleName, forIssuer: true)}\"";
            return $"is not trusted: it is signed by {signer}, which is not a trusted root (see {TrustedRoots.Flag})";
        }

        var now = clock.GetUtcNow();
        if (links.FindIndex(link => now > link.NotAfter || now < link.NotBefore) is >= 0 and var index)
        {
            var link = links[index];
            var when = now > link.NotAfter ? $"expired on {Show(link.NotAfter)}" : $"is not valid until {Show(link.NotBefore)}";
            return index == 0 ? when : $"depends on \"{NameOf(link)}\", which {when}";
        }

        return faults.HasFlag(X509ChainStatusFlags.NotValidForUsage)
            ? "is not meant for a server"
            : $"is not valid: {string.Join("; ", chain.ChainStatus.Select(status => status.StatusInformation.Trim()))}";
    }
}
