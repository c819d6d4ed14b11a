using System.Text.RegularExpressions;
using Conformance.Apps.Text;
using Conformance.Stack.Files;

namespace Conformance.Harness.Ftp.Probe;

/// <summary>A line of MLSD or MLST (RFC 3659 section 7.2). Fact names are not case-sensitive.</summary>
internal sealed record MachineEntry(string Name, IReadOnlyDictionary<string, string> Facts)
{
    /// <summary>It describes the listed directory or its parent, and not something in it.</summary>
    public bool IsHeading => Name is "." or ".." || Facts.GetValueOrDefault("type")?.ToLowerInvariant() is "cdir" or "pdir";
}

/// <summary>Reads the lines of listings.</summary>
internal static partial class Listing
{
    /// <summary>The name in a line like those of ls -l or of DOS's dir, or else the last word.</summary>
    public static string NameInLongLine(string line) =>
        LongLine().Match(line) is { Success: true } match ? match.Groups["name"].Value : line.Split(' ')[^1];

    /// <summary>The name in a line of the given listing command. It is empty for the directory's own entry in MLSD.</summary>
    public static string NameIn(string verb, string line) =>
        verb switch
        {
            "LIST" => NameInLongLine(line),
            "MLSD" => ParseEntry(line) is { IsHeading: false } entry ? entry.Name : "",
            _ => line,
        };

    /// <summary>The lines of a listing that are about a workspace, as they would read without its prefix.</summary>
    public static List<string> LinesOf(ReceivedData data, Workspace workspace)
    {
        var lines = WireText.Decode(data.Bytes).Split('\n');
        var whole = lines.SkipLast(lines[^1].Length == 0 ? 1 : 0);
        return [.. whole.Where(workspace.Owns).Select(line => workspace.Delocalize(line.TrimEnd('\r')))];
    }

    /// <summary>Whether a line of any kind of listing has <paramref name="name"/> as a whole word.</summary>
    public static bool IsAbout(string line, string name) => HasWord(line, name) || HasWord(VmsSuffix().Replace(line, ""), name);

    /// <summary>Whether a name in NLST or MLSD, which may have a path in front, is <paramref name="name"/>.</summary>
    public static bool IsNamed(string listed, string name)
    {
        var leaf = UnixPath.Name(listed.TrimEnd('/'));
        return leaf.Equals(name, StringComparison.OrdinalIgnoreCase)
            || VmsSuffix().Replace(leaf.Split(']')[^1], "").Equals(name, StringComparison.OrdinalIgnoreCase);
    }

    /// <summary>Forgives bad form, which <see cref="FaultIn"/> judges.</summary>
    public static MachineEntry ParseEntry(string line)
    {
        var parts = line.Split(' ', 2);
        var facts = new Dictionary<string, string>(StringComparer.OrdinalIgnoreCase);
        foreach (var fact in parts[0].Split(';').Select(fact => fact.Split('=', 2)).Where(fact => fact.Length == 2))
            facts.TryAdd(fact[0], fact[1]);
        return new MachineEntry(parts.ElementAtOrDefault(1) ?? "", facts);
    }

    /// <summary>What is wrong with the form of an entry, or null.</summary>
    public static string? FaultIn(string line)
    {
        var parts = line.Split(' ', 2);
        if (parts.Length < 2)
            return "no space separates the facts from the name";
        if (parts[0].Length > 0 && !parts[0].EndsWith(';'))
            return "its last fact does not end in a semicolon";
        return parts[0]
            .Split(';')[..^1]
            .Select(fact =>
                fact.Split('=', 2) switch
                {
                    not [{ Length: > 0 }, _] => $"\"{fact}\" is not name=value",
                    [var name, var value] when !IsValid(name.ToLowerInvariant(), value) => $"\"{value}\" is not a valid {name}",
                    _ => null,
                }
            )
            .FirstOrDefault(fault => fault is not null);
    }

    /// <summary>Parses the time-val of RFC 3659 section 2.3.</summary>
    public static DateTimeOffset? ParseTime(string text) =>
        TimeValue().IsMatch(text)
        && DateTimeOffset.TryParseExact(text[..12], "yyyyMMddHHmm", null, System.Globalization.DateTimeStyles.AssumeUniversal, out var time)
            ? time
            : null;

    private static bool HasWord(string line, string name)
    {
        for (var at = 0; at <= line.Length && (at = line.IndexOf(name, at, StringComparison.OrdinalIgnoreCase)) >= 0; at++)
        {
            var end = at + name.Length;
            var startsWord = at == 0 || line[at - 1] is ' ' or '\t' or '/' or '\\' or '"' or ']';
            if (startsWord && (end == line.Length || line[end] is ' ' or '\t' or '/' or ';' or '"'))
                return true;
        }

        return false;
    }

    private static bool IsValid(string name, string value) =>
        name switch
        {
            "size" => value.Length > 0 && value.All(char.IsAsciiDigit),
            "modify" or "create" => ParseTime(value) is not null,
            "type" => value.ToLowerInvariant() is "file" or "dir" or "cdir" or "pdir" or ['o', 's', '.', ..],
            _ => true,
        };

    // Each repetition is followed by something that it cannot match, so a hostile line costs no more than its length.
    [GeneratedRegex(@"^(?:\S{10,11} .*? [A-Za-z]{3} +\d{1,2} +(?:\d{1,2}:\d\d|\d{4}) |[\d-]{8,10} +\S+ +(?:<DIR> +|\d+ ))(?<name>.+)$")]
    private static partial Regex LongLine();

    // VMS lists a file as NAME.TYPE;VERSION, and a directory as NAME.DIR;1.
    [GeneratedRegex(@"(?:\.DIR|\.)?;[0-9]+(?=\s|$)", RegexOptions.IgnoreCase)]
    private static partial Regex VmsSuffix();

    [GeneratedRegex(@"^[1-9][0-9]{11}(?:[0-5][0-9]|60)(?:\.[0-9]+)?$")]
    private static partial Regex TimeValue();
}
