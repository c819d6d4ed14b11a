using System.Globalization;
using System.Net;
using System.Net.Sockets;

namespace Conformance.Apps.Ftp;

/// <summary>How FTP writes the address of a data connection.</summary>
internal static class DataAddress
{
    /// <summary>The address family number of RFC 2428.</summary>
    public static int ProtocolOf(IPAddress address) => address.AddressFamily == AddressFamily.InterNetwork ? 1 : 2;

    /// <summary>h1,h2,h3,h4,p1,p2 (RFC 959 section 4.1.2).</summary>
    public static string Format(IPEndPoint endPoint) =>
        $"{endPoint.Address.ToString().Replace('.', ',')},{endPoint.Port / 256},{endPoint.Port % 256}";

    public static IPEndPoint? Parse(string hostPort) =>
        ParseBytes(hostPort, ',', 6) is { } bytes ? new IPEndPoint(new IPAddress(bytes.AsSpan(0, 4)), bytes[4] * 256 + bytes[5]) : null;

    /// <summary>Parses |protocol|address|port| (RFC 2428 section 2). The end point is null if the protocol is unknown.</summary>
    public static bool TryParseExtended(string text, out IPEndPoint? endPoint)
    {
        endPoint = null;
        if (
            text is not [>= '!' and <= '~', ..]
            || text.Split(text[0]) is not ["", var protocol, var host, var port, ""]
            || !TryParseNumber(protocol, out var family)
        )
        {
            return false;
        }

        if (family is not (1 or 2))
            return true;
        var address =
            family == 1 ? ParseDotted(host)
            : IPAddress.TryParse(host, out var parsed) && ProtocolOf(parsed) == 2 ? parsed
            : null;
        if (address is not null && TryParseNumber(port, out var number))
            endPoint = new IPEndPoint(address, number);
        return endPoint is not null;
    }

    /// <summary>Four decimal numbers. IPAddress.TryParse would also take "1" or "0x7f.1" for an IPv4 address.</summary>
    public static IPAddress? ParseDotted(string text) => ParseBytes(text, '.', 4) is { } bytes ? new IPAddress(bytes) : null;

    public static bool TryParseNumber(string text, out ushort number) =>
        ushort.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out number);

    private static byte[]? ParseBytes(string text, char separator, int count)
    {
        var fields = text.Split(separator, StringSplitOptions.TrimEntries);
        var bytes = new byte[count];
        return
            fields.Length == count
            && Enumerable.Range(0, count).All(i => byte.TryParse(fields[i], NumberStyles.None, CultureInfo.InvariantCulture, out bytes[i]))
            ? bytes
            : null;
    }
}
