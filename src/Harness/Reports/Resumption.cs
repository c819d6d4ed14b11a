using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Judging;
using Conformance.Harness.Running;

namespace Conformance.Harness.Reports;

/// <summary>Goes on from the report of a run that stopped early: says what is left to run, and joins the two parts.</summary>
internal sealed class Resumption(RunReport earlier, IReadOnlyList<Scenario> selected)
{
    private readonly Dictionary<string, Verdict> _kept = earlier
        .Verdicts.Where(verdict => !verdict.WasNotRun)
        .ToDictionary(verdict => verdict.Id);

    /// <inheritdoc cref="RunReport.Leftover"/>
    public string? Leftover => earlier.Leftover;

    public List<Scenario> Remaining => [.. selected.Where(scenario => !_kept.ContainsKey(scenario.Id))];

    /// <summary>The rules that the earlier part has reported, and that the later one must not report again.</summary>
    public IEnumerable<string> ReportedRules =>
        _kept.Values.Where(verdict => verdict.Requirement.Id != verdict.Id).Select(verdict => verdict.Requirement.Id);

    /// <summary>One report with the verdicts of both parts, in the suite's order.</summary>
    public RunReport Join(RunReport later)
    {
        var places = selected.Index().ToDictionary(entry => entry.Item.Id, entry => entry.Index);
        var verdicts = later
            .Verdicts.UnionBy(_kept.Values, verdict => verdict.Id)
            .OrderBy(verdict => places.GetValueOrDefault(verdict.Id, int.MaxValue));
        var own = later.Verdicts.Select(verdict => verdict.Id).ToHashSet();
        return later with
        {
            Verdicts = Verdict.WithFollowers([.. verdicts]),
            Started = earlier.Started ?? later.Started,
            Rerun = verdict => own.Contains(verdict.Id) ? later.Rerun(verdict) : earlier.Rerun(verdict),
        };
    }
}
