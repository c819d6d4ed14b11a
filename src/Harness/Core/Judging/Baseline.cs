using Conformance.Harness.Core.Features;
using Conformance.Harness.Running;
using Conformance.Harness.Text;

namespace Conformance.Harness.Core.Judging;

/// <summary>Permission for a known finding. One for a warning does not cover a failure.</summary>
internal sealed record Waiver(string Id, Status Status, string Comment);

/// <summary>A file of waivers, one to a line, that keeps people's comments when it is updated.</summary>
internal sealed class Baseline
{
    private const string Magic = "conform-baseline",
        Version = "1";

    private readonly List<(string Text, Waiver? Waiver)> _lines;

    private Baseline(List<(string, Waiver?)> lines) => _lines = lines;

    public static Baseline Empty { get; } =
        new([
            ($"{Magic} {Version}", null),
            ("# Findings that are known and do not fail the run. Each line is: fail or warn, an id, and a comment of your own.", null),
        ]);

    public IEnumerable<Waiver> Waivers => _lines.Select(line => line.Waiver).OfType<Waiver>();

    public static Baseline Parse(string file, string text)
    {
        var lines = new List<(string, Waiver?)>();
        var started = false;
        foreach (var line in text.TrimEnd().Split('\n'))
        {
            var parts = line.Split('#', 2, StringSplitOptions.TrimEntries);
            var words = parts[0].Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
            lines.Add(
                (
                    line.TrimEnd(),
                    words switch
                    {
                        [] or [Magic, Version] => null,
                        [Magic, var other] => throw InputException.At(
                            file,
                            lines.Count + 1,
                            $"baseline format {other} needs a newer conform; this one reads format {Version}"
                        ),
                        _ when !started => throw InputException.At(file, lines.Count + 1, $"a baseline starts with \"{Magic} {Version}\""),
                        [var word, var id]
                            when Spelling.Parse<Status>(word.ToLowerInvariant()) is (Status.Fail or Status.Warn) and { } status =>
                            new Waiver(id, status, parts.ElementAtOrDefault(1) ?? ""),
                        _ => throw InputException.At(
                            file,
                            lines.Count + 1,
                            "expected \"fail ID\" or \"warn ID\", and any comment after a #"
                        ),
                    }
                )
            );
            started |= words.Length > 0;
        }

        return new Baseline(started ? lines : [.. Empty._lines, .. lines.Where(line => line.Item1.Length > 0)]);
    }

    public bool Waives(string id, Status status) =>
        Waivers.Any(waiver => waiver.Id == id && (waiver.Status == Status.Fail || status == Status.Warn));

    /// <summary>The text of the file with <paramref name="needed"/> added and <paramref name="unneeded"/> removed. Other lines stay.</summary>
    public string Update(IReadOnlyDictionary<string, Waiver> needed, IReadOnlyCollection<string> unneeded)
    {
        var kept = _lines
            .Where(line => line.Waiver is null || !unneeded.Contains(line.Waiver.Id))
            .Select(line =>
                line.Waiver is { } old && needed.TryGetValue(old.Id, out var now) && now.Status != old.Status
                    ? Format(old with { Status = now.Status })
                    : line.Text
            );
        var added = needed
            .Values.ExceptBy(Waivers.Select(waiver => waiver.Id), waiver => waiver.Id)
            .OrderBy(waiver => waiver.Id, StringComparer.Ordinal);
        return string.Concat(kept.Concat(added.Select(Format)).Select(line => $"{line}\n"));
    }

    private static string Format(Waiver waiver) => $"{waiver.Status.Word()} {waiver.Id}  # {waiver.Comment}";
}
