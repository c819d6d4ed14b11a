using Conformance.Harness.Core.Judging;
using Conformance.Harness.Core.Scheduling;
using Conformance.Harness.Core.Text;
using Conformance.Harness.Reports;
using Conformance.Harness.Running;
using Conformance.Harness.Text;

namespace Conformance.Cli;

/// <summary>Shows a run while it goes, keeps a report of it on disk, and then writes its files and sums it up.</summary>
internal sealed class RunDisplay(Terminal terminal, Runner runner, ReportFiles files)
{
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(250);

    // A run that is killed loses no more than this.
    private const int TicksPerCheckpoint = 2;

    private readonly ProgressLine _progress = new(terminal);

    /// <summary>Prints a line for every scenario, and whole conversations.</summary>
    public bool IsVerbose { get; init; }

    /// <summary>Prints a line for every scenario even if it is not verbose.</summary>
    public bool ListsAll
    {
        get => field || IsVerbose;
        init;
    }

    /// <summary>Adds to a report what only the command knows.</summary>
    public Func<RunReport, RunReport> Complete { get; init; } = report => report;

    /// <summary>A JSON report that is kept up to date during the run, so that the run can be resumed even if it is killed.</summary>
    public string? Checkpoint { get; init; }

    /// <summary>Says what the user might do next.</summary>
    public Func<RunReport, IEnumerable<string>> Advise { get; init; } = _ => [];

    public async Task<RunReport> ShowAsync(CancellationToken cancellation)
    {
        files.RequireWritable();
        runner.OnNews = Say;
        runner.OnVerdict = verdict =>
        {
            // The problems get their lines at the end.
            if (ListsAll && verdict.Status is Status.Pass or Status.Skip or Status.Waived)
                Say(ConsoleReport.LineFor(verdict));
        };
        using var ended = new CancellationTokenSource();
        var ticking = Task.Run(() => TickAsync(ended.Token), CancellationToken.None);
        RunReport report;
        try
        {
            report = Complete(await runner.RunAsync(cancellation));
        }
        finally
        {
            await ended.CancelAsync();
            await ticking;
            _progress.Clear();
        }

        // The verdicts are shown even if a report cannot be written after all.
        try
        {
            files.Write(report);
        }
        finally
        {
            new ConsoleReport(terminal) { IsVerbose = IsVerbose, ListsAll = ListsAll }.Summarize(report, files.Paths, Advise(report));
        }

        return report;
    }

    private void Say(string line)
    {
        lock (_progress)
            _progress.Say(line);
    }

    private async Task TickAsync(CancellationToken ended)
    {
        var saved = 0;
        for (var ticks = 1; ; ticks++)
        {
            await Task.Delay(Tick, ended).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (ended.IsCancellationRequested)
                return;
            var observed = runner.ObservedCount;
            lock (_progress)
                _progress.Show($"{observed} of {runner.ScenarioCount} scenarios have run");
            if (ticks % TicksPerCheckpoint != 0 || observed == saved)
                continue;
            saved = observed;
            SaveCheckpoint();
        }
    }

    private void SaveCheckpoint()
    {
        try
        {
            if (Checkpoint is not null && !TextFile.IsStream(Checkpoint))
                TextFile.Write(Checkpoint, JsonReport.Render(Complete(runner.Snapshot())));
        }
        catch (InputException)
        {
            // If the trouble lasts, writing the whole report at the end says so.
        }
    }
}
