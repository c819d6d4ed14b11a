using Conformance.Apps.Programs;
using Conformance.Apps.Tls;

namespace Conformance.Apps.UrlGet;

/// <summary>The usage line and the flags of urlget under each of its names.</summary>
internal static class UrlGetManuals
{
    private const string Urls = "http://[user:passwd@]host[:port]/path | ftp://[user:passwd@]host[:port]/path | tcp://host:port/path";

    private static readonly ManualEntry LongListing = new("-v", "List an FTP directory in full, with LIST instead of NLST.");

    private static readonly ManualEntry[] Tls =
    [
        new("ftpes://", "Put this before the host for explicit FTPS, which starts with AUTH TLS."),
        new("ftps://", "Put this before the host for implicit FTPS, on port 990 by default."),
        new($"{TrustedRoots.Flag} file", TrustedRoots.FlagMeaning),
    ];

    private static readonly ManualEntry[] Http =
    [
        new("-h", "Write the header of the HTTP response too."),
        new("-d", "Discard the body of the HTTP response."),
        new("-p", "Use POST, and send what follows the ? in the path as the data."),
    ];

    public static Manual Of(string program) =>
        program switch
        {
            "urlget" => new($"urlget [-h] [-d] [-p] [-v] {Urls}", [.. Http, LongListing, .. Tls]),
            "httpget" => new("httpget [-h] [-d] [-p] host[:port] path", Http),
            "ftpget" => new("ftpget [-v] host[:port] path [user [passwd]]", [LongListing, .. Tls]),
            _ => new(
                "ftpput [-v] host[:port] path [user [passwd]] [-]",
                [new("-v", "Accepted, and has no effect."), new("-", "Store standard input instead of the local file at the path."), .. Tls]
            ),
        };
}
