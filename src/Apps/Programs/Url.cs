using System.Globalization;
using System.Text;

namespace Conformance.Apps.Programs;

/// <summary>A URL whose path stays as it was written. System.Uri would change dots and escapes that FTP gives a meaning.</summary>
/// <param name="Scheme">In lower case.</param>
/// <param name="Host">A name or an address, without brackets.</param>
/// <param name="Port">Null if it is left out.</param>
/// <param name="Path">Empty, or from its first slash on, with its query.</param>
internal sealed record Url(string Scheme, string Host, int? Port, string Path)
{
    private static readonly UTF8Encoding StrictUtf8 = new(false, throwOnInvalidBytes: true);

    public string? User { get; init; }

    public string? Password { get; init; }

    /// <summary>The host and the port, as a Host header has them.</summary>
    public string Authority => (Host.Contains(':', StringComparison.Ordinal) ? $"[{Host}]" : Host) + (Port is null ? "" : $":{Port}");

    /// <exception cref="FormatException">The message never holds the password.</exception>
    public static Url Parse(string text)
    {
        if (text.Split("://", 2) is not [{ Length: > 0 } scheme, var rest])
            throw new FormatException("a URL starts with a scheme, such as ftp://");
        var end = rest.IndexOf('/', StringComparison.Ordinal) is >= 0 and var slash ? slash : rest.Length;
        var at = rest.AsSpan(0, end).LastIndexOf('@');
        var port = rest[(at + 1)..end].Split(']')[^1].Split(':', 2).ElementAtOrDefault(1);
        if (port?.All(char.IsAsciiDigit) == false && rest.AsSpan(end).Contains('@'))
            throw new FormatException("a / in the password ends the host early: write it as %2F");
        var login = at < 0 ? [] : Array.ConvertAll(rest[..at].Split(':', 2), Unescape);
        return Of(scheme.ToLowerInvariant(), rest[(at + 1)..end], rest[end..]) with
        {
            User = login.ElementAtOrDefault(0),
            Password = login.ElementAtOrDefault(1),
        };
    }

    /// <summary>From host, host:port, [address] or [address]:port.</summary>
    public static Url Of(string scheme, string authority, string path)
    {
        var colon = authority.LastIndexOf(':');
        var (host, port) = colon > authority.LastIndexOf(']') ? (authority[..colon], authority[(colon + 1)..]) : (authority, "");
        host = host is ['[', .. var address, ']'] ? address : host;
        if (host.Length == 0 || !host.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '.' or '-' or '_' or ':' or '%'))
            throw new FormatException("the host is missing, or is not a name or an address");
        if (port == "")
            return new Url(scheme, host, null, path);
        return ushort.TryParse(port, NumberStyles.None, CultureInfo.InvariantCulture, out var number) && number > 0
            ? new Url(scheme, host, number, path)
            : throw new FormatException("the port is not a number from 1 to 65535");
    }

    /// <summary>A percent sign without two hex digits after it stands for itself.</summary>
    /// <exception cref="FormatException">The bytes are not UTF-8.</exception>
    public static string Unescape(string text)
    {
        var (bytes, count) = (Encoding.UTF8.GetBytes(text), 0);
        for (var i = 0; i < bytes.Length; i++)
        {
            var isEscape =
                bytes.AsSpan(i) is [(byte)'%', var high, var low, ..]
                && char.IsAsciiHexDigit((char)high)
                && char.IsAsciiHexDigit((char)low);
            bytes[count++] = isEscape ? byte.Parse(bytes.AsSpan(i + 1, 2), NumberStyles.HexNumber, CultureInfo.InvariantCulture) : bytes[i];
            i += isEscape ? 2 : 0;
        }
        try
        {
            return StrictUtf8.GetString(bytes, 0, count);
        }
        catch (DecoderFallbackException)
        {
            throw new FormatException("the percent-escapes are not UTF-8");
        }
    }

    /// <summary>Escapes what a request line cannot hold, and leaves the escapes that are there.</summary>
    public static string EscapeUnsafe(string text) =>
        string.Concat(Encoding.UTF8.GetBytes(text).Select(value => value is > 0x20 and < 0x7F ? $"{(char)value}" : $"%{value:X2}"));
}
