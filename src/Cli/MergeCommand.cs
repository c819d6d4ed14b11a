using System.CommandLine;
using Conformance.Harness.Reports;

namespace Conformance.Cli;

/// <summary>conform merge</summary>
internal static class MergeCommand
{
    public static Command Create(Terminal terminal)
    {
        var files = new Argument<string[]>("FILE") { Description = "The --json report of each shard.", Arity = ArgumentArity.OneOrMore };
        var reports = new ReportOptions();
        var command = new Command("merge", "Join the JSON reports of shards into one verdict.") { files };
        Array.ForEach(reports.ForSavedRuns, command.Add);
        command.SetAction(parsed =>
        {
            var report = Shards.Merge([.. parsed.GetRequiredValue(files).Select(SavedReport.Load)]) with
            {
                Strict = reports.IsStrict(parsed),
            };
            var outputs = reports.FilesFor(parsed);
            outputs.Write(report);
            new ConsoleReport(terminal).Summarize(report, outputs.Paths, []);
            return report.ExitStatus;
        });
        return command;
    }
}
