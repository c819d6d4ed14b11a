using System.Globalization;
using System.Net;
using System.Text.RegularExpressions;

namespace Conformance.Drivers.Links;

/// <summary>A hostfwd= rule of QEMU. An address that the rule leaves out is null.</summary>
internal sealed partial record HostForward(IPAddress? HostAddress, int HostPort, IPAddress? Guest, int GuestPort)
{
    /// <summary>The rules of qemu.sh, as the manuals print them.</summary>
    public const string OfTheManual = """
        FWD="\
        hostfwd=tcp:127.0.0.1:8080-10.0.2.15:80,\
        hostfwd=tcp:127.0.0.1:2323-10.0.2.15:23,\
        hostfwd=tcp::8020-:20,\
        hostfwd=tcp::8021-:21,\
        hostfwd=tcp::8041-:49821,\
        hostfwd=tcp::8042-:49822,\
        hostfwd=tcp::8043-:49823,\
        hostfwd=tcp::8044-:49824,\
        hostfwd=tcp::8045-:49825,\
        hostfwd=tcp::8046-:49826,\
        hostfwd=tcp::8047-:49827,\
        hostfwd=tcp::8048-:49828,\
        hostfwd=tcp::8049-:49829"
        """;

    /// <summary>Finds the rules in a piece of a shell script or of QEMU's command line.</summary>
    /// <exception cref="FormatException">A rule is malformed, is not for TCP, or takes a host port twice.</exception>
    public static List<HostForward> ParseAll(string text)
    {
        var rules = new List<HostForward>();
        foreach (var written in Written().Matches(text).Select(match => match.Groups[1].Value).Where(rule => rule != ""))
        {
            var fields = Rule().Match(written).Groups;
            int Port(int field) =>
                ushort.TryParse(fields[field].Value, CultureInfo.InvariantCulture, out var port) && port > 0
                    ? port
                    : throw Malformed(written);
            IPAddress? Address(int field) =>
                fields[field].Value == "" ? null
                : IPAddress.TryParse(fields[field].Value, out var address) ? address
                : throw Malformed(written);

            var rule = new HostForward(Address(1), Port(2), Address(3), Port(4));
            rules.Add(
                rules.Exists(other => other.HostPort == rule.HostPort)
                    ? throw new FormatException($"port {rule.HostPort} is forwarded twice")
                    : rule
            );
        }
        return rules;
    }

    private static FormatException Malformed(string rule) => new($"{rule} is not hostfwd=tcp:[ADDRESS]:PORT-[ADDRESS]:PORT");

    // A comment is passed over.
    [GeneratedRegex("""#.*|(hostfwd=[^\s,"'\\]*)""")]
    private static partial Regex Written();

    [GeneratedRegex(@"^hostfwd=(?:tcp)?:((?:[0-9]+\.){3}[0-9]+)?:([0-9]+)-((?:[0-9]+\.){3}[0-9]+)?:([0-9]+)$")]
    private static partial Regex Rule();
}
