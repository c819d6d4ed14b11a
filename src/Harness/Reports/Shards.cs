using Conformance.Harness.Core.Judging;
using Conformance.Harness.Running;
using Conformance.Harness.Text;

namespace Conformance.Harness.Reports;

/// <summary>Joins the reports of the parts of a run.</summary>
internal static class Shards
{
    /// <exception cref="InputException">A shard is missing, or a scenario is there twice.</exception>
    public static RunReport Merge(IReadOnlyList<RunReport> parts)
    {
        // Each shard may have a finding that belongs to no scenario.
        var first = parts.SelectMany(part => part.Verdicts).FirstOrDefault(verdict => verdict.Id == Outages.RuleId);
        bool IsKept(Verdict verdict) => verdict.Id != Outages.RuleId || verdict == first;
        parts = [.. parts.Select(part => part with { Verdicts = [.. part.Verdicts.Where(IsKept)] })];
        var verdicts = parts.SelectMany(part => part.Verdicts).ToList();
        SavedReport.RequireDistinct(verdicts, "");
        foreach (var run in parts.GroupBy(part => part.Shard.Count, part => part.Shard.Index))
        {
            if (Enumerable.Range(1, Math.Max(1, run.Key)).FirstOrDefault(index => !run.Contains(index)) is > 0 and var missing)
                throw new InputException($"the report of shard {missing}/{run.Key} is missing");
        }
        var reruns = parts.SelectMany(part => part.Verdicts, (part, verdict) => (verdict.Id, part.Rerun)).ToDictionary();
        // Shards take turns, so taking turns again restores the order.
        var ordered = parts
            .OrderBy(part => part.Shard.Index)
            .SelectMany(part => part.Verdicts.Select((verdict, turn) => (verdict, Turn: part.Shard.Count > 1 ? turn : 0)))
            .OrderBy(entry => entry.Turn);
        return new RunReport(
            string.Join(", ", parts.Select(part => part.Target).Distinct()),
            parts[0].Seed,
            [.. ordered.Select(entry => entry.verdict)]
        )
        {
            Interrupted = parts.Any(part => part.Interrupted),
            Started = parts.Min(part => part.Started),
            Greeting = parts[0].Greeting,
            Duration = parts.Max(part => part.Duration),
            Notes = [.. parts.SelectMany(part => part.Notes).Distinct()],
            // One shard may have no use for a waiver that another needs.
            UnneededWaivers =
            [
                .. parts
                    .SelectMany(part => part.UnneededWaivers)
                    .Except(verdicts.Where(verdict => verdict.NeedsDetail).Select(verdict => verdict.Requirement.Id)),
            ],
            Rerun = verdict => reruns[verdict.Id](verdict),
        };
    }
}
