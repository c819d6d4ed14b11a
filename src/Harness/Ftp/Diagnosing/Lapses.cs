using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.Probe;

namespace Conformance.Harness.Ftp.Diagnosing;

/// <summary>
/// Remembers, across scenarios, what has been confirmed and what was seen only once. Trouble that no scenario can repeat, but that keeps
/// coming back, is a fault too.
/// </summary>
internal sealed class Lapses
{
    private const int MaxNotes = 5;

    private readonly Lock _lock = new();
    private readonly HashSet<Requirement> _brokenRules = [];
    private readonly List<Evidence> _hangs = [];
    private readonly List<(Scenario Scenario, Violation Violation)> _seenOnce = [];
    private readonly HashSet<Trouble> _reported = [];

    /// <summary>Scenarios run side by side, so a wrong answer that does not come back may be a race that we caused.</summary>
    public bool IsParallel { get; set; }

    /// <summary>A line for each thing that was seen once and is in no finding.</summary>
    public IEnumerable<string> Notes =>
        _seenOnce
            .Where(lapse => !_reported.Contains(KindOf(lapse.Violation)))
            .Take(MaxNotes)
            .Select(lapse => $"Seen once and not again, in {lapse.Scenario.Id}: {lapse.Violation.Message}");

    public bool IsKnown(Requirement rule)
    {
        lock (_lock)
            return _brokenRules.Contains(rule);
    }

    public bool IsKnownHang(Evidence evidence)
    {
        lock (_lock)
            return _hangs.Exists(known => known.Explains(evidence, Kinship.None));
    }

    /// <summary>
    /// Takes note of all the attempts at a scenario. Returns the believed one, with a violation more if a lapse has recurred.
    /// </summary>
    public Observation Record(Observation believed, IReadOnlyList<Sighting> sightings)
    {
        var kept = new Sighting(believed);
        var stops = sightings.Select(sighting => sighting.Stop).OfType<Violation>().ToList();
        var lapses = stops
            .Where(stop => !kept.Shows(stop) && sightings.Count(sighting => sighting.Shows(stop)) == 1)
            .Where(stop =>
                stop.Symptom is not Evidence { Culprit: { } culprit } || !culprit.Circumstances.HasFlag(Circumstances.RefusedFirst)
            )
            .Concat(sightings.SelectMany(sighting => sighting.Lapses));
        var added = new List<Violation>();
        lock (_lock)
        {
            _brokenRules.UnionWith(believed.Violations.Select(violation => violation.Rule).OfType<Requirement>());
            if (kept.Evidence is { Seen.IsHang: true } hang && !IsKnownHang(hang))
                _hangs.Add(hang);
            if (believed.SetUpFailure is { } failure && IsUnanswered(failure))
                added.Add(Unanswered(failure, $"in the set-up, twice in a row, {failure.Message}"));
            foreach (var lapse in lapses)
            {
                // Where the scenario has a violation that stands, another one of a single attempt adds nothing.
                if (kept.Stop is null && Recur(believed.Scenario, lapse) is { } violation)
                    added.Add(violation);
            }
        }

        return believed with { Violations = [.. believed.Violations, .. added] };
    }

    private static FtpSymptom? SeenIn(Violation violation) => (violation.Symptom as Evidence)?.Seen ?? violation.Symptom as FtpSymptom;

    private static bool IsUnanswered(Violation violation) => SeenIn(violation) is { Trouble: Trouble.Silence or Trouble.HangUp };

    private static Trouble KindOf(Violation violation) =>
        IsUnanswered(violation) ? Trouble.Silence : SeenIn(violation)?.Trouble ?? Trouble.Other;

    private static Violation Unanswered(Violation lapse, string message) =>
        new(message) { Rule = ReplyRules.AlwaysAnswers, Symptom = lapse.Symptom, Effect = lapse.Effect, IsLenient = lapse.IsLenient };

    private Violation? Recur(Scenario scenario, Violation lapse)
    {
        var kind = KindOf(lapse);
        var (earlierScenario, earlier) = _seenOnce.Find(known => KindOf(known.Violation) == kind);
        _seenOnce.Add((scenario, lapse));
        // A small server refuses and stalls now and then for want of room. Silence and damaged data have no such excuse.
        var isInexcusable = kind == Trouble.Silence
            ? !IsParallel || lapse.Effect == Effect.Hang
            : lapse.Effect == Effect.WrongData && !IsParallel;
        if (earlier is null || !isInexcusable || !_reported.Add(kind))
            return null;
        var message = $"now and then, though not every time, {lapse.Message}. Earlier, in {earlierScenario.Id}, {earlier.Message}";
        return kind == Trouble.Silence ? Unanswered(lapse, message) with { Symptom = null } : lapse with { Message = message };
    }
}
