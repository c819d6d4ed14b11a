using System.Globalization;
using System.Text.RegularExpressions;

namespace Conformance.Site;

/// <summary>One row between the peer's and the stack's time lines.</summary>
/// <param name="Kind">"in" towards the stack, "out" from it, or "note".</param>
/// <param name="Time">In seconds. Empty where it has not moved.</param>
/// <param name="Gap">The space above it in pixels, which grows with the logarithm of the wait.</param>
/// <param name="Text">The segment, or the note.</param>
internal sealed record Arrow(string Kind, string Time, int Gap, string Text);

/// <summary>Lays out a packet scenario's conversation as a time-sequence diagram.</summary>
internal static partial class SequenceDiagram
{
    public static List<Arrow> Of(IEnumerable<string> conversation)
    {
        var arrows = new List<Arrow>();
        double? before = null;
        foreach (var line in conversation.Select(line => Line().Match(line).Groups))
        {
            var time = line["time"].Success ? double.Parse(line["time"].Value, CultureInfo.InvariantCulture) : before;
            var gap = (int)(8 * Math.Log10(1 + 100 * Math.Max(0, time - before ?? 0)));
            var kind = line["mark"].Value switch
            {
                ">" => "in",
                "<" => "out",
                _ => "note",
            };
            arrows.Add(new Arrow(kind, time == before ? "" : line["time"].Value, gap, line["text"].Value));
            before = time;
        }
        return arrows;
    }

    [GeneratedRegex(@"^(?<mark>\S*) ?(?:(?<time>[0-9]+\.[0-9]{3}) )?(?<text>.*)")]
    private static partial Regex Line();
}
