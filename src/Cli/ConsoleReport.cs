using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Judging;
using Conformance.Harness.Reports;
using Spectre.Console;
using Status = Conformance.Harness.Running.Status;

namespace Conformance.Cli;

/// <summary>Shows a run: a progress bar and colours on a terminal, one plain line for each scenario in a pipe.</summary>
internal sealed class ConsoleReport(TextWriter output, bool isTerminal)
{
    private const int ConversationLines = 30;

    private readonly Lazy<IAnsiConsole> _terminal = new(() =>
        AnsiConsole.Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(output) })
    );
    private readonly bool _hasColour = isTerminal && string.IsNullOrEmpty(Environment.GetEnvironmentVariable("NO_COLOR"));

    /// <summary>Shows a run as it goes, sums it up, and writes its files.</summary>
    /// <param name="runner">What to run.</param>
    /// <param name="files">Where the reports go.</param>
    /// <param name="complete">Adds to the report what only the command knows.</param>
    /// <param name="cancellation">Ends the run early.</param>
    public async Task<RunReport> ShowAsync(Runner runner, ReportFiles files, Func<RunReport, RunReport> complete, CancellationToken cancellation)
    {
        files.RequireWritable();
        var report = complete(await FollowAsync(runner, runner.ScenarioCount, cancellation));
        Summarize(report);
        files.Write(report);
        return report;
    }

    private async Task<RunReport> FollowAsync(Runner run, int count, CancellationToken cancellation)
    {
        if (!isTerminal)
        {
            run.OnVerdict = verdict =>
                output.WriteLine($"{verdict.Status.Word(),-6} {verdict.Id}{(verdict.Status == Status.Pass ? "" : $": {verdict.Message}")}");
            return await run.RunAsync(cancellation);
        }

        return await _terminal
            .Value.Progress()
            .AutoClear(true)
            .Columns(
                new ProgressBarColumn(),
                new PercentageColumn(),
                new ElapsedTimeColumn(),
                new TaskDescriptionColumn { Alignment = Justify.Left }
            )
            .StartAsync(progress =>
            {
                var (bar, findings) = (progress.AddTask("starting", maxValue: count), 0);
                run.OnVerdict = verdict =>
                {
                    findings += verdict.IsFinding ? 1 : 0;
                    bar.Description = $"{bar.Value + 1}/{count}, {findings} finding{(findings == 1 ? "" : "s")}";
                    bar.Increment(1);
                };
                return run.RunAsync(cancellation);
            });
    }

    public void Summarize(RunReport report)
    {
        foreach (var verdict in report.Problems)
        {
            output.WriteLine();
            output.WriteLine(
                Paint($"{verdict.Status.Word().ToUpperInvariant()} {verdict.Id}", verdict.Status == Status.Warn ? "1;33" : "1;31")
            );
            foreach (var (label, text) in Details.Facts(report, verdict))
                output.WriteLine($"  {Paint($"{label}:".PadRight(10), "2")}{text}");
            ShowDiff(verdict.Diff);
            var conversation = verdict.Observation.Conversation;
            if (conversation.Count > ConversationLines)
            {
                output.WriteLine(
                    Paint(
                        $"    # {conversation.Count - ConversationLines} earlier lines are in the --json, --junit and --html reports",
                        "2"
                    )
                );
            }

            foreach (var line in conversation.TakeLast(ConversationLines))
                output.WriteLine($"    {line}");
        }

        output.WriteLine();
        foreach (var remark in Details.Remarks(report))
            output.WriteLine(remark);
        output.WriteLine(
            $"{report.Target}: {Paint(Details.Totals(report), report.ExitStatus == 0 ? "1;32" : "1;31")} in {report.Duration.TotalSeconds:0.0} s"
        );
    }

    public void ShowDiff(IReadOnlyList<string> rows)
    {
        foreach (var row in rows)
            output.WriteLine($"  {Paint(row, row[0] switch { '-' => "31", '+' => "32", _ => "0" })}");
    }

    // Not Spectre's markup, which would fold long lines and so break a command that is meant to be copied.
    private string Paint(string text, string attributes) => _hasColour ? $"\e[{attributes}m{text}\e[0m" : text;
}
