using System.Text;
using System.Text.RegularExpressions;
using Conformance.Apps.Text;

namespace Conformance.Harness.Ftp.Transcripts.Import.Logs;

/// <summary>Rewrites the dumps of curl's --trace-ascii and --trace as the lines that curl -v prints.</summary>
internal static partial class CurlTrace
{
    // A row of --trace has room for 16 bytes, each as two digits and a space.
    private const int HexWidth = 48;

    // --trace-ascii starts a new row at each line end, and also after this many characters.
    private const int AsciiWidth = 64;

    public static bool IsIn(List<LogLine> lines) => lines.Exists(line => Heading().IsMatch(line.Text));

    public static List<LogLine> Unwrap(List<LogLine> lines)
    {
        var result = new List<LogLine>();
        for (var i = 0; i < lines.Count; i++)
        {
            if (Heading().Match(lines[i].Text) is not { Success: true } heading)
                continue;
            var rows = new List<Match>();
            while (i + rows.Count + 1 < lines.Count && Row().Match(lines[i + rows.Count + 1].Text) is { Success: true } row)
                rows.Add(row);
            var front = $"{heading.Groups["ids"].Value}{(heading.Groups["sent"].Success ? '>' : '<')} ";
            var number = lines[i].Number + 1;
            foreach (var text in Join(rows).Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries))
                result.Add(new LogLine(number, front + text));
            i += rows.Count;
        }

        return result;
    }

    private static string Join(List<Match> rows)
    {
        if (rows.Count > 0 && HexRow().IsMatch(rows[0].Groups["text"].Value))
            return WireText.Decode([.. rows.SelectMany(row => BytesIn(row.Groups["text"].Value))]);
        var text = new StringBuilder();
        for (var i = 0; i < rows.Count; i++)
        {
            var row = rows[i].Groups["text"].Value;
            var isWrapped = i + 1 < rows.Count && OffsetOf(rows[i + 1]) - OffsetOf(rows[i]) == AsciiWidth;
            text.Append(isWrapped ? row.PadRight(AsciiWidth) : $"{row}\n");
        }

        return text.ToString();
    }

    private static int OffsetOf(Match row) => Convert.ToInt32(row.Groups["offset"].Value, 16);

    private static byte[] BytesIn(string row) =>
        Convert.FromHexString(HexBytes().Match(row[..Math.Min(row.Length, HexWidth)]).Value.Replace(" ", "", StringComparison.Ordinal));

    [GeneratedRegex(@"(?<ids>\[[0-9]{1,6}-[0-9]{1,6}\] )?(?:(?<sent>=> Send)|<= Recv) header, [0-9]")]
    private static partial Regex Heading();

    [GeneratedRegex("(?:^|[ \t>])(?<offset>[0-9a-f]{4}):(?: (?<text>.*)|$)")]
    private static partial Regex Row();

    [GeneratedRegex("^(?:[0-9a-f]{2} ){3}")]
    private static partial Regex HexRow();

    [GeneratedRegex("^(?:[0-9a-f]{2} )*")]
    private static partial Regex HexBytes();
}
