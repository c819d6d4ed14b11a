using Conformance.Harness.FtpClients.Serving;

namespace Conformance.Harness.FtpClients.Diagnosing;

/// <summary>Names what is unusual about a reply or a name. Two scenarios that go wrong with the same oddity show one fault.</summary>
internal static class Oddities
{
    public const string MultiLine = "multi-line";
    public const string FinalRefusal = $"refusal at {ServerPlan.End}";
    public const string HangUp = "hang-up";
    public const string Split = "split";

    private const int LongText = 200;

    private static readonly Dictionary<string, int> UsualCodes = new()
    {
        [ServerPlan.Greeting] = 220,
        [ServerPlan.Start] = 150,
        [ServerPlan.End] = 226,
        ["USER"] = 331,
        ["PASS"] = 230,
        ["PASV"] = 227,
        ["EPSV"] = 229,
        ["CWD"] = 250,
        ["PWD"] = 257,
        ["SIZE"] = 213,
        ["MDTM"] = 213,
        ["SYST"] = 215,
        ["FEAT"] = 211,
        ["REST"] = 350,
        ["QUIT"] = 221,
    };

    /// <summary>A client reads all replies in one place, so an odd form is the same oddity at any moment. An odd content is not.</summary>
    public static IEnumerable<string> OfReply(string moment, string reply)
    {
        var lines = reply.Replace(ControlLine.PauseMark, "", StringComparison.Ordinal).TrimEnd('\r', '\n').Split("\r\n");
        var code = ServerVoice.CodeOf(reply);
        var isMultiLine = lines[0] is [_, _, _, '-', ..] && moment != "FEAT";
        var hasFiller = reply.Contains(" letters}", StringComparison.Ordinal) || reply.Contains(" lines}", StringComparison.Ordinal);
        (string Name, bool Applies)[] forms =
        [
            (MultiLine, isMultiLine),
            ("odd inner line", isMultiLine && lines[1..^1].Any(line => line is "" or [>= '0' and <= '9', ..] and not [_, _, _, '-', ..])),
            ("several replies", lines.Length > 1 && lines[0] is [_, _, _, ' ', ..]),
            (Split, reply.Contains(ControlLine.PauseMark, StringComparison.Ordinal) && (isMultiLine || lines.Length == 1)),
            ("long", reply.Length > LongText || hasFiller),
            ("not ASCII", !System.Text.Ascii.IsValid(reply)),
            ("no text", lines[^1].TrimEnd().Length == 3),
        ];
        var found = forms.Where(form => form.Applies).Select(form => form.Name).ToList();
        // A plain refusal of the transfer is the simplest failure that there is.
        if (code >= 400 && (moment != ServerPlan.Start || code < 500))
            found.Add($"refusal at {moment}");
        else if (code < 400 && code != UsualCodes.GetValueOrDefault(moment, 200))
            found.Add($"other code at {moment}");
        else if (code < 400 && found.Count == 0)
            found.Add($"other text at {moment}");
        return found;
    }

    public static IEnumerable<string> OfName(string name)
    {
        (string Name, bool Applies)[] traits =
        [
            ("line end in a name", name.AsSpan().ContainsAny('\r', '\n')),
            ("encoded in a URL", name.Split('/').Any(part => Uri.EscapeDataString(part) != part)),
            ("long name", name.Length > 100),
            ("path", name.Contains('/', StringComparison.Ordinal)),
        ];
        return traits.Where(trait => trait.Applies).Select(trait => trait.Name);
    }
}
