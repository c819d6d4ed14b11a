using Conformance.Apps.Text;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Core.Text;
using Conformance.Harness.Running;
using Conformance.Harness.Text;

namespace Conformance.Harness.Core.Judging;

/// <summary>The baseline of one run: the file is read before the run, and compared with it or updated afterwards.</summary>
internal sealed class BaselineFile
{
    private readonly string _path;
    private readonly Baseline _baseline;

    /// <exception cref="InputException">The file cannot be read or, if it is to be updated, written.</exception>
    public BaselineFile(string path, bool update)
    {
        _path = path;
        IsToBeUpdated = update;
        if (update)
            TextFile.RequireWritable(path);
        _baseline = update && !File.Exists(path) ? Baseline.Empty : Baseline.Parse(path, TextFile.Read(path));
    }

    public bool IsToBeUpdated { get; }

    /// <summary>Every scenario that there is runs, so a waiver that none of them uses is of no use at all.</summary>
    public bool CoversWholeSuite { get; init; }

    public Judge NewJudge(IReadOnlyList<Observation> observations, IEnumerable<string> reportedRules) =>
        new(observations, _baseline, IsToBeUpdated, reportedRules);

    /// <summary>Updates the file if that was asked for, and returns the report with what there is to say about the baseline.</summary>
    public RunReport Reconcile(RunReport report, IReadOnlyDictionary<string, Waiver> needed)
    {
        var unneeded = Unneeded(report, needed);
        if (!IsToBeUpdated)
            return report with { UnneededWaivers = unneeded };
        if (report.Interrupted || report.NotRun > 0)
        {
            var warning = $"{WireText.Printable(_path)} was not updated, because the run is incomplete.";
            return report with { Notes = [.. report.Notes, warning] };
        }
        TextFile.Rewrite(_path, _baseline.Update(needed, unneeded, Passing(report, needed)));
        var note = $"Updated {WireText.Printable(_path)}: {needed.Count} waivers needed, {unneeded.Count} removed.";
        return report with { Notes = [.. report.Notes, note] };
    }

    /// <summary>Whether each scenario of the run passed. One that an option left out keeps what the file says about it.</summary>
    private static Dictionary<string, bool> Passing(RunReport report, IReadOnlyDictionary<string, Waiver> needed) =>
        report
            .Verdicts.Where(verdict => verdict.SkipReason != SkipReason.LeftOut)
            .ToDictionary(verdict => verdict.Id, verdict => verdict.Observation.IsConclusive && !needed.ContainsKey(verdict.Id));

    /// <summary>A waiver is unneeded only on evidence: its scenario passed, or a whole run had no use for it.</summary>
    private List<string> Unneeded(RunReport report, IReadOnlyDictionary<string, Waiver> needed)
    {
        var verdicts = report.Verdicts.ToDictionary(verdict => verdict.Id);
        var sawEverything =
            CoversWholeSuite
            && !report.Interrupted
            && report.Verdicts.All(verdict => verdict.Requirement.Id != Outages.RuleId && verdict.Status != Status.Error);
        bool IsSettled(string id) =>
            verdicts.TryGetValue(id, out var verdict)
                ? verdict.Observation.IsConclusive
                : sawEverything && !FeatureLoader.BuiltIn.Any(scenario => scenario.Id == id);
        return [.. _baseline.Waivers.Select(waiver => waiver.Id).Distinct().Where(id => !needed.ContainsKey(id) && IsSettled(id))];
    }
}
