using System.Text.RegularExpressions;
using Conformance.Harness.Text;

namespace Conformance.Harness.Ftp.Transcripts.Import.Logs;

/// <summary>A line of a log and its number, counted from 1.</summary>
internal readonly record struct LogLine(int Number, string Text);

/// <summary>Undoes what terminals, web pages and Markdown do to a log. What stands in front of a line is left to the formats.</summary>
internal static partial class PastedText
{
    /// <summary>Returns the lines that are not blank.</summary>
    public static List<LogLine> Lines(string file, string text)
    {
        const int MaxLength = TranscriptParser.MaxUnescapedLineLength;
        // HTML leaves no bare "<" in front of a reply. Where there is one, an entity is part of what the server said.
        var isHtml = HtmlMark().IsMatch(text) && !BareMark().IsMatch(text);
        var lines = new List<LogLine>();
        var number = 0;
        foreach (var range in text.AsSpan().Split('\n'))
        {
            number++;
            if (text.AsSpan(range).IsWhiteSpace())
                continue;
            var line = Clean(text[range], isHtml);
            if (line.Length > MaxLength)
                throw InputException.At(file, number, $"a line of a log may have at most {MaxLength} characters");
            if (line.Length > 0)
                lines.Add(new LogLine(number, line));
        }

        return lines;
    }

    private static string Clean(string line, bool isHtml)
    {
        line = TerminalCode().Replace(line, "").Replace('\u00A0', ' ').TrimEnd();
        if (line.AsSpan().ContainsAny('`', '<'))
            line = Markup().Replace(line, "").TrimEnd();
        if (line.AsSpan().TrimStart() is ['`', .. var code, '`'])
            line = code.ToString();
        return isHtml ? System.Net.WebUtility.HtmlDecode(line).Replace("\n", " ", StringComparison.Ordinal) : line;
    }

    // A pager shows the escape character as "^[" or "ESC", and a web page as a symbol.
    [GeneratedRegex(
        @"\e\[[0-9;?]{0,64}[A-Za-z]|(?:\^\[|ESC|␛|\uFFFD)\[[0-9;]{0,64}[mK]|\e\][^\a\e]{0,256}(?:\a|\e\\)|\e\(B|^[\uFEFF\u200B]"
    )]
    private static partial Regex TerminalCode();

    [GeneratedRegex(@"^[ >]{0,16}```[a-z]{0,16}$|^```|```$|^(?:<pre>|<code>){1,2}|(?:</pre>|</code>|<br ?/?>){1,2}$")]
    private static partial Regex Markup();

    [GeneratedRegex("&[lg]t;")]
    private static partial Regex HtmlMark();

    [GeneratedRegex("<-{0,3} [1-5][0-9]{2}")]
    private static partial Regex BareMark();
}
