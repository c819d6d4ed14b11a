using System.Text.RegularExpressions;
using Conformance.Apps.Text;

namespace Conformance.Harness.Reports;

/// <summary>Puts foreign text into Markdown as code. Escaping is not enough, since GitHub finds mentions and links after parsing.</summary>
internal static partial class InertMarkdown
{
    // It is long enough for any sentence or command of ours, and keeps one endless reply from filling the summary.
    private const int LongestLine = 1000;

    /// <summary>A code span, on one line.</summary>
    public static string Span(string text)
    {
        var line = Line(text);
        var ticks = new string('`', LongestRun(line) + 1);
        // A parser removes one space from each end, which keeps a backtick there apart from ours.
        var padding = line is "" or ['`' or ' ', ..] or [.., '`' or ' '] ? " " : "";
        return $"{ticks}{padding}{line}{padding}{ticks}";
    }

    /// <summary>A fenced block.</summary>
    public static string Block(string language, IEnumerable<string> lines)
    {
        var text = string.Join('\n', lines.Select(Line));
        var fence = new string('`', Math.Max(3, LongestRun(text) + 1));
        return $"{fence}{language}\n{text}\n{fence}";
    }

    private static string Line(string text)
    {
        var line = VeryLongRun().Replace(WireText.Printable(text), run => run.Value.Replace("`", @"\x60", StringComparison.Ordinal));
        if (line.Length <= LongestLine)
            return line;
        var end = char.IsLowSurrogate(line[LongestLine]) ? LongestLine - 1 : LongestLine;
        return $"{line[..end]}...";
    }

    private static int LongestRun(string text) => Run().Matches(text).Select(run => run.Length).DefaultIfEmpty().Max();

    [GeneratedRegex("`+")]
    private static partial Regex Run();

    /// <summary>GitHub's parser does not take more than 80 backticks for a delimiter, so we must never need that many.</summary>
    [GeneratedRegex("`{16,}")]
    private static partial Regex VeryLongRun();
}
