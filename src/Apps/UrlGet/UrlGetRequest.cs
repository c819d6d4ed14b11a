using Conformance.Apps.Ftp.Client;
using Conformance.Apps.Programs;

namespace Conformance.Apps.UrlGet;

/// <summary>The command line of urlget, httpget, ftpget or ftpput.</summary>
/// <param name="Url">The server and the login.</param>
/// <param name="Flags">The letters that were given.</param>
internal sealed record UrlGetRequest(Url Url, string Flags)
{
    /// <summary>Set for FTP.</summary>
    public FtpPath? Path { get; init; }

    /// <summary>For ftpput: the local file, or "-" for standard input.</summary>
    public string? Source { get; init; }

    /// <summary>Null if the arguments do not fit the usage.</summary>
    /// <exception cref="FormatException">They do, but one of them is wrong.</exception>
    public static UrlGetRequest? Parse(string program, IReadOnlyList<string> arguments)
    {
        var options = arguments.TakeWhile(argument => argument is ['-', _, ..]).ToList();
        var flags = string.Concat(options.Select(option => option[1..]));
        if (!flags.All(UrlGetManuals.Of(program).Letters.Contains))
            return null;

        string[] rest = [.. arguments.Skip(options.Count)];
        var readsInput = program == "ftpput" && rest is [_, _, .., "-"];
        return (program, readsInput ? rest[..^1] : rest) switch
        {
            ("urlget", [var url]) => OfUrl(url, flags),
            ("httpget", [var server, var path]) => new(Url.Of("http", server, path), flags),
            ("ftpget" or "ftpput", [var server, var path, .. { Length: <= 2 } login]) => new(
                Url.Of("ftp", server, path) with
                {
                    User = login.ElementAtOrDefault(0),
                    Password = login.ElementAtOrDefault(1),
                },
                flags
            )
            {
                // ftpput's path is also a local file's, where a percent sign is only itself.
                Path = program == "ftpget" ? FtpPath.OfUrl(path) : FtpPath.Of(path.Split('/')),
                Source =
                    program == "ftpget" ? null
                    : readsInput ? "-"
                    : path,
            },
            _ => null,
        };
    }

    public bool Has(char flag) => Flags.Contains(flag, StringComparison.Ordinal);

    private static UrlGetRequest OfUrl(string text, string flags)
    {
        if (text.Split("://")[0].ToLowerInvariant() is not ("http" or "ftp" or "tcp") || !text.Contains("://", StringComparison.Ordinal))
            throw new FormatException("Must specify http://, ftp:// or tcp:// url prefix");
        var url = Url.Parse(text);
        return url is { Scheme: "tcp", Port: null }
            ? throw new FormatException("No port specified")
            : new UrlGetRequest(url, flags) { Path = url.Scheme == "ftp" ? FtpPath.OfUrl(url.Path) : null };
    }
}
