using Conformance.Harness.Core.Features;
using Conformance.Harness.Running;
using Conformance.Harness.Text;

namespace Conformance.Harness.Core.Judging;

/// <summary>Permission for a known finding. One for a warning does not cover a failure.</summary>
internal sealed record Waiver(string Id, Status Status, string Comment);

/// <summary>
/// A file that lists the findings that are accepted and the scenarios that passed, one to a line. It keeps people's comments when it is
/// updated. Format 1 has no lines for passes.
/// </summary>
internal sealed class Baseline
{
    private const string Magic = "conform-baseline";
    private const string Heading = $"{Magic} 2";
    private const string PassesComment = "# Scenarios that passed. If one of them is no longer judged, the run says so and is not green.";

    private readonly List<Line> _lines;
    private readonly HashSet<string> _passed;
    private readonly bool _isFormat1;

    private Baseline(List<Line> lines)
    {
        _lines = lines;
        _passed = [.. lines.Select(line => line.Passed).OfType<string>()];
        _isFormat1 = lines.Exists(line => line.Format == "1");
    }

    public static Baseline Empty { get; } =
        new([
            new Line(Heading) { Format = "2" },
            new Line("# Findings that are known and do not fail the run. Each line is: fail or warn, an id, and a comment of your own."),
        ]);

    public IEnumerable<Waiver> Waivers => _lines.Select(line => line.Waiver).OfType<Waiver>();

    /// <exception cref="InputException">A line is not understood.</exception>
    public static Baseline Parse(string file, string text)
    {
        var lines = new List<Line>();
        var hasHeading = false;
        foreach (var written in text.TrimEnd().Split('\n'))
        {
            var line = ParseLine(written.TrimEnd(), hasHeading, problem => InputException.At(file, lines.Count + 1, problem));
            hasHeading |= line.Format is not null;
            lines.Add(line);
        }

        return new Baseline(hasHeading ? lines : [.. Empty._lines, .. lines.Where(line => line.Text.Length > 0)]);
    }

    public bool Passed(string id) => _passed.Contains(id);

    public bool Waives(Charge charge)
    {
        var isWarning = charge.Status == Status.Warn || (_isFormat1 && charge.Scenario.Tags.Contains(Scenario.WaivedAsWarningTag));
        return Waivers.Any(waiver => waiver.Id == charge.Requirement.Id && (waiver.Status == Status.Fail || isWarning));
    }

    /// <summary>The new text of the file. Lines about scenarios that did not run stay, and so do comments.</summary>
    /// <param name="needed">The waivers to add or correct.</param>
    /// <param name="unneeded">The ids of the waivers to remove.</param>
    /// <param name="passing">For each scenario that ran, whether it passed.</param>
    public string Update(
        IReadOnlyDictionary<string, Waiver> needed,
        IReadOnlyCollection<string> unneeded,
        IReadOnlyDictionary<string, bool> passing
    )
    {
        var text = new List<string>();
        foreach (var line in _lines.Where(line => line is { Passed: null, Text: not PassesComment }))
        {
            if (line.Format is not null)
                text.Add(line.Format == "1" ? Heading : line.Text);
            else if (line.Waiver is not { } old)
                text.Add(line.Text);
            else if (needed.TryGetValue(old.Id, out var now) && now.Status != old.Status)
                text.Add(Format(old with { Status = now.Status }));
            else if (!unneeded.Contains(old.Id))
                text.Add(line.Text);
        }

        var added = needed.Values.ExceptBy(Waivers.Select(waiver => waiver.Id), waiver => waiver.Id);
        text.AddRange(added.OrderBy(waiver => waiver.Id, StringComparer.Ordinal).Select(Format));
        var passes = _passed.Union(passing.Keys).Where(id => passing.GetValueOrDefault(id, true)).Order(StringComparer.Ordinal).ToList();
        if (passes.Count > 0)
            text.Add(PassesComment);
        text.AddRange(passes.Select(id => _lines.Find(line => line.Passed == id)?.Text ?? $"pass {id}"));
        return string.Concat(text.Select(line => $"{line}\n"));
    }

    private static Line ParseLine(string text, bool hasHeading, Func<string, InputException> error)
    {
        var parts = text.Split('#', 2, StringSplitOptions.TrimEntries);
        var words = parts[0].Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        if (words is [])
            return new Line(text);
        if (words is [Magic, "1" or "2"])
            return new Line(text) { Format = words[1] };
        if (words is [Magic, var other])
            throw error($"baseline format {other} needs a newer conform; this one reads formats 1 and 2");
        if (!hasHeading)
            throw error($"a baseline starts with \"{Heading}\"");
        var status = words.Length == 2 ? Spelling.Parse<Status>(words[0].ToLowerInvariant()) : null;
        return status switch
        {
            Status.Pass => new Line(text) { Passed = words[1] },
            Status.Fail or Status.Warn => new Line(text) { Waiver = new Waiver(words[1], status.Value, parts.ElementAtOrDefault(1) ?? "") },
            _ => throw error("expected \"fail ID\", \"warn ID\" or \"pass ID\", and any comment after a #"),
        };
    }

    private static string Format(Waiver waiver) => $"{waiver.Status.Word()} {waiver.Id}  # {waiver.Comment}";

    private sealed record Line(string Text)
    {
        /// <summary>The number in the heading.</summary>
        public string? Format { get; init; }

        public Waiver? Waiver { get; init; }

        /// <summary>The id of a scenario that passed.</summary>
        public string? Passed { get; init; }
    }
}
