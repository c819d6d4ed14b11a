using System.Globalization;
using System.Net;
using System.Text.RegularExpressions;
using Conformance.Apps.Text;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.Calibrating;
using Conformance.Harness.Ftp.Probe;

namespace Conformance.Harness.Ftp.World;

/// <summary>Fills in {user}, {dir}, {5000*x} and the rest in a step's strings and patterns. Braces around anything else stay.</summary>
internal sealed partial class Placeholders(FtpWorld world, Scratch scratch)
{
    private readonly Dictionary<string, string> _remembered = [];

    public void Remember(string name, string value) => _remembered[name] = value;

    /// <summary>A string of a step, with its escapes and placeholders filled in.</summary>
    public string Expand(string text) => Fill(WireText.Unescape(text), value => value);

    /// <summary>The named groups of a match become placeholders for later steps.</summary>
    public Match Match(string pattern, string text)
    {
        var match = Pattern(pattern).Match(text);
        foreach (var group in match.Groups.Values.Where(group => group.Success && !char.IsDigit(group.Name[0])))
            Remember(group.Name, group.Value);
        return match;
    }

    public Regex Pattern(string pattern)
    {
        try
        {
            return new Regex(Fill(pattern, Regex.Escape), RegexOptions.Multiline | RegexOptions.CultureInvariant, TimeSpan.FromSeconds(2));
        }
        catch (ArgumentException error)
        {
            throw new FeatureException(error.Message);
        }
    }

    /// <summary>A step as a report shows it: with the values of its placeholders, and without a pattern that its words explain.</summary>
    public string Describe(Step step)
    {
        var text = ExplainedPattern().Replace($"{step}", "");
        try
        {
            return Fill(text, name => name == "password" ? Conversation.Hidden : ValueOf(name), value => value);
        }
        catch (Exception error) when (error is SkipException or FeatureException)
        {
            return text;
        }
    }

    /// <summary>Fills in only {5000*x}, which needs no scenario.</summary>
    public static string Repeat(string text) => Fill(text, _ => null, value => value);

    private string Fill(string text, Func<string, string> quote) => Fill(text, ValueOf, quote);

    private static string Fill(string text, Func<string, string?> valueOf, Func<string, string> quote) =>
        Placeholder()
            .Replace(text, match =>
            {
                if (match.Groups["count"].Success)
                {
                    return new string(
                        match.Groups["letter"].Value[0],
                        int.Parse(match.Groups["count"].Value, CultureInfo.InvariantCulture)
                    );
                }

                return valueOf(match.Groups["name"].Value) is { } value ? quote(value) : match.Value;
            });

    private string? ValueOf(string name) =>
        name switch
        {
            "user" => world.Context.Site.User,
            "password" => world.Context.Site.Password,
            "dir" => scratch.Home is null
                ? throw new SkipException("needs an absolute path, and PWD gives none in the Unix form")
                : world.Workspace.Path.TrimEnd('/'),
            "noop" => Noop,
            "noop-head" => Noop[..2],
            "noop-tail" => Noop[2..],
            "noop-lower" => Noop.ToLowerInvariant(),
            "noop-mixed" => string.Concat(Noop.Select((letter, index) => index % 2 == 0 ? char.ToLowerInvariant(letter) : letter)),
            "here" => world.Workspace.Prefix,
            "ip" => $"{OwnAddress}",
            "protocol" => $"{DataChannel.ProtocolOf(OwnAddress)}",
            "address" => DataChannel.Commas(RequireIpv4(OwnAddress)),
            "address+256" => $"{RequireIpv4(OwnAddress).GetAddressBytes()[0] + 256},{DataChannel.Commas(OwnAddress).Split(',', 2)[1]}",
            _ => _remembered.GetValueOrDefault(name),
        };

    private string Noop =>
        world.Calibration.Noop ?? throw new SkipException("needs a command that changes nothing, and none works", SkipReason.Unjudged);

    private IPAddress OwnAddress =>
        world.Client.Probe?.OwnAddress ?? throw new FeatureException("our address is not known before a connection is open");

    private static IPAddress RequireIpv4(IPAddress address) =>
        DataChannel.ProtocolOf(address) == 1 ? address : throw new SkipException("needs an IPv4 connection");

    [GeneratedRegex("(?<= shows? [^/]+): /.+/$")]
    private static partial Regex ExplainedPattern();

    [GeneratedRegex(@"\{(?:(?<count>[0-9]{1,6})\*(?<letter>[^{}])|(?<name>[a-z][a-z0-9+-]*))\}")]
    private static partial Regex Placeholder();
}
