using System.Globalization;
using System.Net;
using System.Security.Cryptography.X509Certificates;

namespace Conformance.Apps.Tls;

/// <summary>The names and dates in a certificate.</summary>
internal static class CertificateFacts
{
    private const string SubjectAltName = "2.5.29.17";

    // A certificate that a hosting company shares can have hundreds.
    private const int NamesShown = 5;

    public static bool IsFor(X509Certificate2 certificate, string host)
    {
        // A resolver may know a name that no certificate can hold.
        var isValidName = IPAddress.TryParse(host, out _) || Uri.CheckHostName(host) == UriHostNameType.Dns;
        return isValidName && certificate.MatchesHostname(host, allowWildcards: true, allowCommonName: true);
    }

    public static string NamesIn(X509Certificate2 certificate)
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

    public static string Show(DateTime time) =>
        time.ToUniversalTime().ToString("yyyy-MM-dd 'at' HH:mm 'UTC'", CultureInfo.InvariantCulture);
}
