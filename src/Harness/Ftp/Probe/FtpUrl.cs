using System.Globalization;
using System.Net;
using System.Text.RegularExpressions;
using Conformance.Harness.Text;

namespace Conformance.Harness.Ftp.Probe;

/// <summary>How every control connection is protected.</summary>
internal enum FtpSecurity
{
    None,

    /// <summary>ftpes://, with AUTH TLS before the login.</summary>
    Explicit,

    /// <summary>ftps://, with TLS before the greeting.</summary>
    Implicit,
}

/// <summary>A server, an account and a directory. As in RFC 1738, the directory is relative to the login directory.</summary>
internal sealed partial record FtpUrl(FtpSecurity Security, string Host, int Port, string? User, string? Password, string Directory)
{
    private static readonly string[] Schemes = ["ftp", "ftpes", "ftps"];

    /// <summary>For a server that asks for ACCT.</summary>
    public string? Account { get; init; }

    public bool IsAnonymous =>
        User is null
        || User.Equals("anonymous", StringComparison.OrdinalIgnoreCase)
        || User.Equals("ftp", StringComparison.OrdinalIgnoreCase);

    public string Authority => Host.Contains(':', StringComparison.Ordinal) ? $"[{Host}]:{Port}" : $"{Host}:{Port}";

    /// <exception cref="InputException">The message never quotes the URL, because that may hold a password.</exception>
    public static FtpUrl Parse(string text)
    {
        if (FtpUrlMistakes.In(text.Trim()) is { } mistake)
            throw new InputException(mistake);
        var match = Pattern().Match(text.Trim());
        if (!match.Success)
            throw new InputException($"malformed URL: the host is neither a name nor an address; {FtpUrlMistakes.Form}");
        var scheme = Array.IndexOf(Schemes, match.Groups["scheme"].Value.ToLowerInvariant());
        var port = (FtpSecurity)scheme == FtpSecurity.Implicit ? 990 : 21;
        if (
            match.Groups["port"].Length > 0
            && !(
                int.TryParse(match.Groups["port"].Value, NumberStyles.None, CultureInfo.InvariantCulture, out port)
                && port is >= 1 and <= IPEndPoint.MaxPort
            )
        )
        {
            throw new InputException($"malformed URL: the port must be a number from 1 to 65535; {FtpUrlMistakes.Form}");
        }

        string? Part(string name) => match.Groups[name].Success ? Uri.UnescapeDataString(match.Groups[name].Value) : null;
        return new FtpUrl(
            (FtpSecurity)scheme,
            match.Groups["host"].Value,
            port,
            Part("user") is { Length: > 0 } user ? user : null,
            Part("password"),
            Part("directory") ?? ""
        ).Checked();
    }

    /// <summary>Fills in what the URL left out: first with the password and account given elsewhere, then from .netrc.</summary>
    public FtpUrl WithCredentials(string? password, string? account, Func<FtpUrl, NetrcLogin?> netrc)
    {
        var url = this with { Password = Password ?? (User is null ? null : password), Account = account };
        if ((url.Password is null || url.Account is null) && netrc(url) is { } login)
        {
            if (url.Password is null)
                url = url with { User = User ?? login.User, Password = login.Password };
            url = url with { Account = account ?? login.Account };
        }

        return url.Checked();
    }

    /// <summary>The URL without its password.</summary>
    public override string ToString()
    {
        var login = User is null ? "" : $"{Uri.EscapeDataString(User)}@";
        var path = string.Join('/', Directory.Split('/').Select(Uri.EscapeDataString));
        return $"{Schemes[(int)Security]}://{login}{Authority}/{path}";
    }

    private FtpUrl Checked() =>
        $"{User}{Password}{Account}{Directory}".AsSpan().ContainsAny("\r\n\0")
            ? throw new InputException("a user name, password, account or directory cannot hold CR, LF or NUL")
            : this;

    [GeneratedRegex(
        @"^(?<scheme>[A-Za-z][A-Za-z0-9+.-]*)://(?:(?<user>[^:/]*)(?::(?<password>[^/]*))?@)?"
            + @"(?:\[(?<host>[0-9A-Fa-f:.]+)\]|(?<host>[\w.-]+))(?::(?<port>[^/@]*))?(?:/(?<directory>.*?)/?)?$"
    )]
    private static partial Regex Pattern();
}

/// <summary>What .netrc says about one machine.</summary>
internal sealed record NetrcLogin(string? User, string? Password, string? Account);
