using Conformance.Apps.Text;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Running;

namespace Conformance.Harness.Core.Judging;

/// <summary>
/// The one place that turns observations into verdicts. It sees the whole run, so that each fault is reported by the most basic
/// scenario that shows it, and the others name that one as their cause.
/// </summary>
internal sealed class Judge
{
    private readonly Baseline _baseline;
    private readonly bool _isUpdatingBaseline;
    private readonly Faults _faults;
    private readonly HashSet<string> _reportedRules;
    private readonly HashSet<Requirement?> _rulesSeenAlone;
    private readonly Dictionary<string, Waiver> _needed = [];

    /// <param name="observations">Those of a run, in the suite's order.</param>
    /// <param name="baseline">Says what is waived, and what used to pass.</param>
    /// <param name="isUpdatingBaseline">Everything that is found is waived.</param>
    /// <param name="reportedRules">The ids of the rules that an earlier part of the run has reported.</param>
    public Judge(
        IReadOnlyList<Observation> observations,
        Baseline baseline,
        bool isUpdatingBaseline = false,
        IEnumerable<string>? reportedRules = null
    )
    {
        _reportedRules = [.. reportedRules ?? []];
        _baseline = baseline;
        _isUpdatingBaseline = isUpdatingBaseline;
        // A waiver must not hide that a scenario which used to pass has broken.
        _faults = new Faults((cause, charge) => cause.Scenario != charge.Scenario && !(cause.IsWaived && UsedToPass(charge.Scenario)));
        _rulesSeenAlone = [.. observations.Where(one => one.StoppedBy is null).SelectMany(one => one.Violations).Select(one => one.Rule)];
        var charges = new List<Charge>[observations.Count];
        var ordered = observations.Index().OrderBy(entry => Turn(entry.Item));
        foreach (var (index, observation) in ordered.ThenBy(entry => entry.Item.StoppedBy?.Symptom?.Complexity ?? 0))
            charges[index] = Weigh(observation);
        _faults.Settle();
        var verdicts = observations.Select((observation, index) => Decide(observation, charges[index])).ToList();
        Verdicts = Verdict.WithFollowers(verdicts);
    }

    /// <summary>One for each observation, in the same order.</summary>
    public IReadOnlyList<Verdict> Verdicts { get; }

    /// <summary>The waivers that this run calls for. Grouped violations have their own, since a shard may meet those alone.</summary>
    public IReadOnlyDictionary<string, Waiver> Needed => _needed;

    /// <summary>The verdict that an observation would get if it were the only one.</summary>
    public static Verdict Alone(Observation observation, Baseline baseline) => new Judge([observation], baseline).Verdicts[0];

    /// <summary>What is weighed first gets to report a fault. A failed set-up says least about it.</summary>
    private static int Turn(Observation observation)
    {
        if (observation.SetUpFailure is not null || observation.StoppedBy is { RestsOnSetUp: true })
            return 2;
        if (observation.Violations is [{ IsIncidental: true }, ..])
            return 2;
        return observation.Scenario.Tags.Contains(Scenario.BasicTag) ? 0 : 1;
    }

    private static Verdict Found(Observation observation, List<Charge> reported)
    {
        var worst = reported[0];
        var message = string.Join("; also, ", reported.Select(charge => charge.Violation.Message));
        var isOwn = worst.Violation is { Rule: null, Step: not null };
        return new Verdict(observation, worst.IsWaived ? Status.Waived : worst.Status, message)
        {
            Requirement = worst.Requirement,
            Expected = isOwn ? WireText.Printable(worst.Violation.Expected ?? $"{worst.Violation.Step}") : null,
            Diff = worst.Violation.Diff,
        };
    }

    private List<Charge> Weigh(Observation observation)
    {
        var charges = new List<Charge>();
        foreach (var violation in observation.Violations)
        {
            var charge = new Charge(observation.Scenario, violation);
            var id = charge.Requirement.Id;
            // A target's death is never waived, and each way of killing it is reported.
            var isWaivable = id != Outages.RuleId;
            if (isWaivable && _needed.GetValueOrDefault(id)?.Status != Status.Fail)
                _needed[id] = new Waiver(id, charge.Status, violation.Message);
            if (violation.Rule is not null && isWaivable && _reportedRules.Contains(id))
                continue;
            // It would only be an aside to this scenario's own finding.
            if (violation.IsIncidental && observation.StoppedBy is not null && _rulesSeenAlone.Contains(violation.Rule))
                continue;
            charge.IsWaived = isWaivable && (_isUpdatingBaseline || _baseline.Waives(charge));
            if (violation.Rule is null || violation.Symptom is not null)
                _faults.Add(charge);
            if (violation.Rule is not null && charge.Cause is null)
                _reportedRules.Add(id);
            charges.Add(charge);
        }

        return charges;
    }

    private bool UsedToPass(Scenario scenario) => !_isUpdatingBaseline && _baseline.Passed(scenario.Id);

    private Verdict Decide(Observation observation, List<Charge> charges)
    {
        var reported = charges
            .Where(charge => charge.Cause is null)
            .OrderBy(charge => charge.Requirement.Id != Outages.RuleId)
            .ThenBy(charge => charge.IsWaived)
            .ThenBy(charge => charge.Status)
            .ThenBy(charge => charge.Rank)
            .ToList();
        if (observation.Error is { } error && reported is not [{ Status: Status.Fail, IsWaived: false }, ..])
            return new Verdict(observation, Status.Error, error);
        if (reported.Count > 0)
            return Found(observation, reported);
        if (charges.Find(charge => charge.Violation.Rule is null or { Id: Outages.RuleId }) is { Cause: { } cause } follower)
            return Skip(observation, SkipReason.SameFault, $"the same fault as {cause.Scenario.Id}: {follower.Violation.Message}", cause);
        if (observation.SetUpFailure is { } failure)
        {
            var behind = _faults.BehindSetUp(observation.Scenario, failure);
            return Skip(observation, SkipReason.Unjudged, $"set-up failed: {failure.Message}", behind);
        }

        return observation.Skipped is { } message
            ? Skip(observation, observation.SkipReason, message, null)
            : new Verdict(observation, Status.Pass, "");
    }

    private Verdict Skip(Observation observation, SkipReason reason, string message, Charge? cause)
    {
        var causeId = cause?.Scenario.Id ?? observation.SkippedBecauseOf;
        var isAccountedFor = reason is SkipReason.LeftOut or SkipReason.SameFault || cause is { IsWaived: false, Status: Status.Fail };
        if (UsedToPass(observation.Scenario) && !isAccountedFor && observation.SkippedBecauseOf is null)
            return new Verdict(observation, Status.Error, $"it passed when the baseline was written, but is no longer judged: {message}");
        return new Verdict(observation, Status.Skip, message) { SkipReason = reason, Cause = causeId };
    }
}
