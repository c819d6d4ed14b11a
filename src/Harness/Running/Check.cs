using Conformance.Apps.Text;
using Conformance.Harness.Reports;
using Conformance.Harness.Text;

namespace Conformance.Harness.Running;

/// <summary>A whole job: run scenarios against a target, weigh them against a baseline, and write the reports.</summary>
internal sealed record Check
{
    public int Seed { get; init; }

    public int Jobs { get; init; } = 1;

    public bool Strict { get; init; }

    public string? BaselineFile { get; init; }

    public bool UpdateBaseline { get; init; }

    /// <summary>Every scenario that there is runs, so a waiver that none of them uses is of no use at all.</summary>
    public bool IsWholeSuite { get; init; }

    /// <inheritdoc cref="Selection.Shard"/>
    public (int Index, int Count) Shard { get; init; } = (1, 1);

    public ReportFiles Files { get; init; } = new();

    public required Func<Result, string> Rerun { get; init; }

    public async Task<RunReport> RunAsync(
        ITarget target,
        IReadOnlyList<Scenario> scenarios,
        ConsoleReport console,
        CancellationToken cancellation
    )
    {
        Files.RequireWritable();
        if (UpdateBaseline)
            TextFile.RequireWritable(BaselineFile!);
        var baseline =
            BaselineFile is null || (UpdateBaseline && !File.Exists(BaselineFile))
                ? Baseline.Empty
                : Baseline.Parse(BaselineFile, TextFile.Read(BaselineFile));
        var judge = new Judge(baseline, waiveEverything: UpdateBaseline);

        var report = await console.FollowAsync(
            new CheckRun(target, scenarios)
            {
                Jobs = Jobs,
                Seed = Seed,
                Judge = judge,
            },
            scenarios.Count,
            cancellation
        );
        var unneeded = Unneeded(baseline, judge, report);
        report = report with { Strict = Strict, Shard = Shard, Rerun = Rerun, UnneededWaivers = UpdateBaseline ? [] : unneeded };
        if (UpdateBaseline && !report.Interrupted)
        {
            TextFile.Rewrite(BaselineFile!, baseline.Update(judge.Needed, unneeded));
            report = report with
            {
                Notes =
                [
                    .. report.Notes,
                    $"Updated {WireText.Printable(BaselineFile)}: {judge.Needed.Count} waivers needed, {unneeded.Count} removed.",
                ],
            };
        }

        console.Summarize(report);
        Files.Write(report);
        return report;
    }

    /// <summary>A waiver is unneeded only on evidence: its scenario passed, or a whole run had no use for it.</summary>
    private List<string> Unneeded(Baseline baseline, Judge judge, RunReport report)
    {
        var results = report.Results.ToDictionary(result => result.Id);
        var sawEverything =
            IsWholeSuite
            && !report.Interrupted
            && report.Results.All(result => result.Requirement != Judge.StaysAlive && result.Status != Status.Error);
        bool IsSettled(string id) =>
            results.TryGetValue(id, out var result)
                ? result.Outcome is { Skipped: null, Error: null }
                : sawEverything && !Suite.BuiltIn.Any(scenario => scenario.Id == id);
        return [.. baseline.Waivers.Select(waiver => waiver.Id).Distinct().Where(id => !judge.Needed.ContainsKey(id) && IsSettled(id))];
    }
}
