using System.Text.RegularExpressions;

namespace Conformance.Harness.Ftp.Probe;

/// <summary>Names what is wrong with the shape of a URL. No message quotes it, because it may hold a password.</summary>
internal static partial class FtpUrlMistakes
{
    public const string Form = "the form is ftp://user:password@host:port/directory";

    private const string Schemes = "the scheme must be ftp, ftpes (explicit TLS) or ftps (implicit TLS)";

    /// <summary>Null if none of the usual mistakes is there.</summary>
    public static string? In(string url)
    {
        var start = Start().Match(url);
        if (!start.Success)
        {
            return SchemeWithoutSlashes().IsMatch(url)
                ? $"malformed URL: the scheme must be followed by ://; {Form}"
                : $"the URL has no scheme, so put ftp:// before it; {Form}";
        }

        return InScheme(start.Groups["scheme"].Value.ToLowerInvariant()) ?? AfterScheme(url[start.Length..]);
    }

    private static string? InScheme(string scheme) =>
        scheme switch
        {
            "ftp" or "ftpes" or "ftps" => null,
            "sftp" or "scp" or "ssh" => $"{scheme}:// is SSH, which is another protocol than FTP and cannot be judged; {Schemes}",
            "http" or "https" => $"{scheme}:// names a web server, not an FTP server; {Schemes}",
            _ => $"unknown kind of URL: {Schemes}",
        };

    private static string? AfterScheme(string rest)
    {
        var parts = rest.Split('/', 2);
        var authority = parts[0];
        var server = authority[(authority.LastIndexOf('@') + 1)..];
        if (parts is [_, var path] && path.Contains('@', StringComparison.Ordinal) && !IsDirectory(path, authority, server))
            return "a / in the user name or password ends the host early: write it as %2F, and an @ in a directory as %40";
        if (server is "" or [':'] or [':', not ':', ..])
            return $"malformed URL: it names no host; {Form}";
        if (server.AsSpan().ContainsAny('?', '#'))
            return $"malformed URL: a host or port cannot hold ? or #, and a password must be followed by @host; {Form}";
        if (server[0] != '[' && server.Count(letter => letter == ':') > 1)
            return "malformed URL: an IPv6 address goes in brackets, as in ftp://[::1]:21/";
        return null;
    }

    /// <summary>
    /// Whether a path with an @ is a directory, and not the rest of a password. In user:p@ss/word@host, "ss" could be the host,
    /// and we would send the start of the password there.
    /// </summary>
    private static bool IsDirectory(string path, string authority, string server)
    {
        if (authority == server)
            return false;
        if (!authority[..^server.Length].Contains(':', StringComparison.Ordinal) || Address().IsMatch(server))
            return true;
        var afterLastAt = path[(path.LastIndexOf('@') + 1)..].Split('/')[0];
        return server.Contains('.', StringComparison.Ordinal) && !Address().IsMatch(afterLastAt);
    }

    [GeneratedRegex("^(?<scheme>[A-Za-z][A-Za-z0-9+.-]*)://")]
    private static partial Regex Start();

    [GeneratedRegex(@"^ftp(e?s)?(:[/\\]|;?//)", RegexOptions.IgnoreCase)]
    private static partial Regex SchemeWithoutSlashes();

    /// <summary>What can hardly be anything but a server: a numeric address, localhost, or a name with a port.</summary>
    [GeneratedRegex(@"^(\[.*|localhost|[0-9]+(\.[0-9]+){3}|[\w.-]+:[0-9]+)$", RegexOptions.NonBacktracking)]
    private static partial Regex Address();
}
