using System.Globalization;
using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Conformance.Harness.Ftp.Tls;

/// <summary>Something about a certificate that clients will object to.</summary>
/// <param name="Topic">The same for every certificate that has this problem.</param>
/// <param name="Text">A sentence for the user.</param>
internal sealed record CertificateProblem(string Topic, string Text);

/// <summary>Looks at a certificate's dates and names. Its signer is left alone, since test servers seldom have a trusted one.</summary>
internal static class CertificateCheck
{
    private const string SubjectAltName = "2.5.29.17";

    // A certificate that a hosting company shares can have hundreds.
    private const int NamesShown = 5;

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

    private static bool IsFor(X509Certificate2 certificate, string host)
    {
        // A resolver may know a name that no certificate can hold.
        var isValidName = IPAddress.TryParse(host, out _) || Uri.CheckHostName(host) == UriHostNameType.Dns;
        return isValidName && certificate.MatchesHostname(host, allowWildcards: true, allowCommonName: true);
    }

    private static string NamesIn(X509Certificate2 certificate)
    {
        var names = new List<string>();
        if (certificate.Extensions[SubjectAltName] is { } extension)
        {
            var alternatives = new X509SubjectAlternativeNameExtension(extension.RawData);
            names.AddRange(alternatives.EnumerateDnsNames());
            names.AddRange(alternatives.EnumerateIPAddresses().Select(address => address.ToString()));
        }

        if (names.Count == 0)
            return certificate.GetNameInfo(X509NameType.DnsName, forIssuer: false) is { Length: > 0 } commonName ? commonName : "no host";
        var shown = string.Join(", ", names.Take(NamesShown));
        return names.Count > NamesShown ? $"{shown} and {names.Count - NamesShown} more" : shown;
    }

    private static string Show(DateTime time) =>
        time.ToUniversalTime().ToString("yyyy-MM-dd 'at' HH:mm 'UTC'", CultureInfo.InvariantCulture);
}
