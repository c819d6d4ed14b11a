using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Conformance.Apps.Files;
using Conformance.Apps.Programs;

namespace Conformance.Apps.Tls;

/// <summary>The certificates in which a server's chain may end.</summary>
internal sealed class TrustedRoots
{
    public const string Flag = "--cacert";
    public const string Variable = "SSL_CERT_FILE";
    public const string FlagMeaning = $"Trust the certificates in this PEM file, instead of those in {Variable} or the system's.";

    // Null stands for the system's.
    private readonly X509Certificate2Collection? _certificates;

    private TrustedRoots(X509Certificate2Collection? certificates) => _certificates = certificates;

    /// <summary>Those in <paramref name="file"/>, or else in the file that the environment names, or else the system's.</summary>
    /// <exception cref="IOException">The file cannot be used.</exception>
    public static TrustedRoots Of(Process process, string? file)
    {
        if (file is not null)
            return Read(process, file, Flag);
        return process.Variable(Variable) is { Length: > 0 } named ? Read(process, named, Variable) : new TrustedRoots(null);
    }

    public void ApplyTo(X509ChainPolicy policy)
    {
        if (_certificates is null)
            return;
        policy.TrustMode = X509ChainTrustMode.CustomRootTrust;
        policy.CustomTrustStore.AddRange(_certificates);
    }

    private static TrustedRoots Read(Process process, string file, string origin)
    {
        var certificates = new X509Certificate2Collection();
        try
        {
            var text = process.Files.ReadSettings(process.PathOf(file)) ?? throw new IOException("No such file or directory");
            certificates.ImportFromPem(text);
        }
        catch (IOException error)
        {
            throw new IOException($"{origin} {file}: {error.Message}");
        }
        catch (CryptographicException)
        {
            throw new IOException($"{origin} {file}: a certificate in it is damaged");
        }
        return certificates.Count > 0
            ? new TrustedRoots(certificates)
            : throw new IOException($"{origin} {file}: there is no PEM certificate in it");
    }
}
