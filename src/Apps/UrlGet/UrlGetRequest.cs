using Conformance.Apps.Ftp.Client;
using Conformance.Apps.Programs;
using Conformance.Apps.Tls;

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

    /// <summary>The value of --cacert.</summary>
    public string? RootsFile { get; init; }

    /// <summary>Null if the arguments do not fit the usage.</summary>
    /// <exception cref="FormatException">They do, but one of them is wrong.</exception>
    public static UrlGetRequest? Parse(string program, IReadOnlyList<string> arguments)
    {
        List<string> rest = [.. arguments];
        // Among the operands of ftpget and ftpput, the same word would be a path or a password.
        var flagCount = program == "urlget" ? rest.Count : rest.TakeWhile(IsFlag).Count();
        var hasRoots = program != "httpget" && rest.Take(flagCount).Any(argument => LongOption.Is(argument, TrustedRoots.Flag));
        var rootsFile = hasRoots ? LongOption.TakeValue(rest, TrustedRoots.Flag) : null;
        return OfShortForm(program, rest) is { } request ? request with { RootsFile = rootsFile } : null;
    }

    public bool Has(char flag) => Flags.Contains(flag, StringComparison.Ordinal);

    private static bool IsFlag(string argument) => argument is ['-', _, ..];

    private static UrlGetRequest? OfShortForm(string program, List<string> arguments)
    {
        var options = arguments.TakeWhile(IsFlag).ToList();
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
                OfFtpServer(server, path) with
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

    /// <summary>From host[:port], which a scheme may precede.</summary>
    private static Url OfFtpServer(string server, string path) =>
        server.Split("://", 2) is [var scheme, var authority] && FtpSchemes.SecurityOf(scheme.ToLowerInvariant()) is not null
            ? Url.Of(scheme.ToLowerInvariant(), authority.TrimEnd('/'), path)
            : Url.Of("ftp", server, path);

    private static UrlGetRequest OfUrl(string text, string flags)
    {
        var scheme = text.Split("://")[0].ToLowerInvariant();
        var isFtp = FtpSchemes.SecurityOf(scheme) is not null;
        if (!(isFtp || scheme is "http" or "tcp") || !text.Contains("://", StringComparison.Ordinal))
            throw new FormatException("Must specify http://, ftp:// or tcp:// url prefix");
        var url = Url.Parse(text);
        return url is { Scheme: "tcp", Port: null }
            ? throw new FormatException("No port specified")
            : new UrlGetRequest(url, flags) { Path = isFtp ? FtpPath.OfUrl(url.Path) : null };
    }
}
