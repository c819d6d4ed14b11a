using Conformance.Apps.Text;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Running;

namespace Conformance.Harness.Core.Judging;

/// <summary>
/// The one place that turns observations into verdicts. It takes them in the suite's order, so that one fault gives few findings
/// and a waived one gives none.
/// </summary>
internal sealed class Judge(Baseline baseline, bool waiveEverything = false)
{
    private const int ReportsPerSymptom = 3;

    private readonly HashSet<string> _brokenScenarios = [];
    private readonly HashSet<string> _reportedRules = [];
    private readonly List<(Symptom Symptom, Status Status, string Id)> _symptoms = [];
    private readonly Dictionary<string, Waiver> _needed = [];

    /// <summary>The waivers that this run calls for. Grouped violations have their own, since a shard may meet those first.</summary>
    public IReadOnlyDictionary<string, Waiver> Needed => _needed;

    public Verdict Weigh(Observation observation)
    {
        var scenario = observation.Scenario;
        var skipped = observation.SetUpFailure is { } failure ? $"set-up failed: {failure.Message}" : observation.Skipped;
        var charges = new List<Charge>();
        foreach (var violation in observation.Violations)
        {
            var requirement = violation.Rule ?? scenario.Requirement;
            var status = requirement.Level == Level.Must && !violation.IsLenient ? Status.Fail : Status.Warn;
            // No baseline waives a target's death, because the rest of the suite did not run.
            var isWaivable = requirement.Id != Outages.RuleId;
            if (isWaivable && _needed.GetValueOrDefault(requirement.Id)?.Status != Status.Fail)
                _needed[requirement.Id] = new Waiver(requirement.Id, status, violation.Message);
            if (violation.Rule is not null && !_reportedRules.Add(requirement.Id))
                continue;
            if (violation.Stopped && SameCause(scenario, violation, status) is { } cause)
            {
                skipped = $"probably the same fault as {cause}: {violation.Message}";
                continue;
            }

            var isWaived = isWaivable && (waiveEverything || baseline.Waives(requirement.Id, status));
            charges.Add(new Charge(violation, requirement, isWaived ? Status.Waived : status));
        }

        if (observation.StoppedBy is not null)
            _brokenScenarios.Add(scenario.Id);
        charges = [.. charges.OrderBy(charge => charge.Requirement.Id != Outages.RuleId).ThenBy(charge => charge.Status)];
        if (observation.Error is { } error && charges is not [{ Status: Status.Fail }, ..])
            return new Verdict(observation, Status.Error, error);
        if (charges.Count == 0)
            return new Verdict(observation, skipped is null ? Status.Pass : Status.Skip, skipped ?? "");
        return new Verdict(observation, charges[0].Status, string.Join("; also, ", charges.Select(charge => charge.Violation.Message)))
        {
            Requirement = charges[0].Requirement,
            Expected = Expected(charges[0].Violation),
            Diff = charges[0].Violation.Diff,
        };
    }

    private static string? Expected(Violation violation) =>
        violation.Rule is null && violation.Step is { } step ? WireText.Printable(step.ToString()) : null;

    private string? SameCause(Scenario scenario, Violation violation, Status status)
    {
        if (scenario.After.FirstOrDefault(_brokenScenarios.Contains) is { } basic)
            return basic;
        if (violation.Symptom is not { } symptom)
            return null;
        // Warnings never stand in for a failure.
        var earlier = _symptoms.FindAll(seen => seen.Symptom == symptom && (seen.Status == Status.Fail || status == Status.Warn));
        _symptoms.Add((symptom, status, scenario.Id));
        return earlier.Count >= ReportsPerSymptom ? earlier[0].Id : null;
    }

    /// <summary>A violation that will be reported, with the requirement that it breaks and the status that it earns.</summary>
    private sealed record Charge(Violation Violation, Requirement Requirement, Status Status);
}
