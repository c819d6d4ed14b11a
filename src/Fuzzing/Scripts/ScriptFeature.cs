using System.Text;

namespace Conformance.Fuzzing.Scripts;

/// <summary>Writes random scripts as a feature. It is this text that is run, so a saved finding is exactly what failed.</summary>
internal static class ScriptFeature
{
    // A script's stream is shorter than this, so whatever lies further off is no part of it.
    private const int LongestStream = 20_000;

    private static readonly string[] Columns = ["time", "dir", "flags", "seq", "ack", "len", "win", "with"];

    /// <param name="name">What the scenarios' ids end in.</param>
    /// <param name="scripts">Each becomes a scenario.</param>
    /// <param name="hasEcho">The stack has a program that shows what it has read.</param>
    public static string Write(string name, IReadOnlyList<IReadOnlyList<ScriptPart>> scripts, bool hasEcho)
    {
        var text = new StringBuilder("@tcp @must @rfc9293:3.10.7.4 @harm:hang\nFeature: Found by conform fuzz\n");
        foreach (var (index, script) in scripts.Index())
            text.Append($"\n  @id:fuzz.{name}{(scripts.Count > 1 ? $"-{index + 1}" : "")}\n{Scenario(script, hasEcho)}");
        return text.ToString();
    }

    public static List<string> KindsIn(IEnumerable<ScriptPart> script) =>
        [.. script.Select(part => part.Kind).Where(kind => kind != "").Distinct()];

    private static string Scenario(IReadOnlyList<ScriptPart> script, bool hasEcho)
    {
        var shots = script.OfType<Shot>().ToList();
        var givens = script.OfType<Preparation>().Select(part => part.Step);
        List<string> lines =
        [
            "A TCP must give its program the stream that was sent, drop what is no part of it, and go on serving.",
            "",
            .. givens
                .Append(hasEcho ? "a connection to a program that echoes" : "a quiet connection")
                .Select((step, index) => $"{(index == 0 ? "Given" : "And")} {step}"),
        ];
        if (shots.Count > 0)
            lines.AddRange(["When the exchange includes:", .. Table(shots)]);
        if (hasEcho)
            lines.AddRange(Ending(script, shots));
        else
            lines.Add("Then the stack still accepts connections");
        var title = KindsIn(script) is [_, ..] kinds ? $"A stream with {string.Join(", ", kinds)}" : "A plain stream";
        return $"  Scenario: {title}\n{string.Concat(lines.Select(line => line == "" ? "\n" : $"    {line}\n"))}";
    }

    /// <summary>Sends the stream from what the stack has acknowledged to beyond all that it may be holding, and compares.</summary>
    private static string[] Ending(IReadOnlyList<ScriptPart> script, List<Shot> shots)
    {
        var ends = shots.Select(shot => shot.Sequence + shot.Length).Where(end => end is > 0 and < LongestStream);
        var style = string.Join(", ", script.OfType<Finale>().Select(part => part.Style));
        var send = $"I send {ends.DefaultIfEmpty().Max() + 10} bytes{(style == "" ? "" : $" with \"{style}\"")}";
        string[] opening = shots.Exists(shot => shot.Window != "") ? ["And I open my window"] : [];
        var keyword = shots.Count > 0 ? "And" : "When";
        return [.. opening, $"{keyword} {send}", "Then the program has read exactly what the stack acknowledged"];
    }

    private static IEnumerable<string> Table(List<Shot> shots)
    {
        static string[] Cells(Shot shot)
        {
            var length = shot.Length > 0 ? $"{shot.Length}" : "";
            return [shot.Pause, "in", shot.Flags, $"{shot.Sequence}", shot.Acknowledgment, length, shot.Window, shot.With];
        }

        var rows = shots.Select(Cells).Prepend(Columns).ToList();
        var used = Enumerable.Range(0, Columns.Length).Where(column => rows.Skip(1).Any(row => row[column] != "")).ToList();
        string Padded(string[] row, int column) => row[column].PadRight(rows.Max(other => other[column].Length));
        return rows.Select(row => $"  | {string.Join(" | ", used.Select(column => Padded(row, column)))} |");
    }
}
