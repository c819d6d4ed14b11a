using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using static Conformance.Apps.Tls.CertificateFacts;

namespace Conformance.Harness.Ftp.Tls;

/// <summary>Something about a certificate that clients will object to.</summary>
/// <param name="Topic">The same for every certificate that has this problem.</param>
/// <param name="Text">A sentence for the user.</param>
internal sealed record CertificateProblem(string Topic, string Text);

/// <summary>Looks at a certificate's dates and names. Its signer is left alone, since test servers seldom have a trusted one.</summary>
internal static class CertificateCheck
{
    public static IReadOnlyList<CertificateProblem> ProblemsOf(byte[]? der, string host, DateTimeOffset now)
    {
        var problems = new List<CertificateProblem>();
        if (der is null)
            return problems;
        try
        {
            using var certificate = X509CertificateLoader.LoadCertificate(der);
            if (now > certificate.NotAfter)
                problems.Add(new("certificate expired", $"The server's TLS certificate expired on {Show(certificate.NotAfter)}."));
            if (now < certificate.NotBefore)
                problems.Add(new("certificate early", $"The server's TLS certificate is not valid until {Show(certificate.NotBefore)}."));
            if (!IsFor(certificate, host))
                problems.Add(new("certificate name", $"The server's TLS certificate is not for {host}: it names {NamesIn(certificate)}."));
        }
        catch (CryptographicException error)
        {
            problems.Add(new("certificate unreadable", $"The server's TLS certificate could not be checked: {error.Message}"));
        }

        return problems;
    }
}
