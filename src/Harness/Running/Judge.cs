using Conformance.Apps.Text;

namespace Conformance.Harness.Running;

/// <summary>Turns outcomes into verdicts, in suite order, so that one fault gives few findings and waived ones give none.</summary>
internal sealed class Judge(Baseline baseline, bool waiveEverything = false)
{
    /// <summary>No baseline waives a server's death, because the rest of the suite did not run.</summary>
    public static readonly Requirement StaysAlive = new("server.stays-alive", Level.Must, "rfc959:4.2", Harm.Hang);

    private const int ReportsPerSymptom = 3;

    private readonly HashSet<string> _broken = [],
        _rulesReported = [];
    private readonly List<(string Symptom, Status Status, string Id)> _symptoms = [];
    private readonly Dictionary<string, Waiver> _needed = [];

    /// <summary>The waivers that this run's findings call for, folded ones included, since a shard may meet those first.</summary>
    public IReadOnlyDictionary<string, Waiver> Needed => _needed;

    public Result Weigh(Outcome outcome)
    {
        var scenario = outcome.Scenario;
        var skipped = outcome.Skipped;
        var reported = new List<Result>();
        foreach (var finding in outcome.Findings)
        {
            var requirement = finding.Rule ?? scenario.Requirement;
            var status = requirement.Level == Level.Must && !finding.IsLenient ? Status.Fail : Status.Warn;
            var waivable = requirement != StaysAlive;
            if (waivable && _needed.GetValueOrDefault(requirement.Id)?.Status != Status.Fail)
                _needed[requirement.Id] = new Waiver(requirement.Id, status, finding.Message);
            if (finding.Rule is not null && !_rulesReported.Add(requirement.Id))
                continue;
            if (finding.Stopped && SameCause(scenario, finding, status) is { } cause)
            {
                skipped = $"probably the same fault as {cause}: {finding.Message}";
                continue;
            }

            var waived = waivable && (waiveEverything || baseline.Waives(requirement.Id, status));
            reported.Add(
                new Result(outcome, waived ? Status.Waived : status, finding.Message)
                {
                    Requirement = requirement,
                    Expected = Expected(finding),
                    Diff = finding.Diff,
                }
            );
        }

        if (outcome.Findings.Any(finding => finding.Stopped))
            _broken.Add(scenario.Id);
        reported = [.. reported.OrderBy(result => result.Requirement != StaysAlive).ThenBy(result => result.Status)];
        if (outcome.Error is { } error && reported is not [{ Status: Status.Fail }, ..])
            return new Result(outcome, Status.Error, error);
        return reported.Count > 0
            ? reported[0] with
            {
                Message = string.Join("; also, ", reported.Select(result => result.Message)),
            }
            : new Result(outcome, skipped is null ? Status.Pass : Status.Skip, skipped ?? "");
    }

    private static string? Expected(Finding finding) =>
        finding.Rule is null && finding.Step is { } step ? WireText.Printable(step.ToString()) : null;

    private string? SameCause(Scenario scenario, Finding finding, Status status)
    {
        if (scenario.After.FirstOrDefault(_broken.Contains) is { } basic)
            return basic;
        if (finding.Symptom is not { } symptom)
            return null;
        // Warnings never stand in for a failure.
        var earlier = _symptoms.FindAll(seen => seen.Symptom == symptom && (seen.Status == Status.Fail || status == Status.Warn));
        _symptoms.Add((symptom, status, scenario.Id));
        return earlier.Count >= ReportsPerSymptom ? earlier[0].Id : null;
    }
}
