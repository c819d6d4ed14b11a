using System.CommandLine;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Scheduling;
using Conformance.Harness.Core.Text;
using Conformance.Harness.Machine;
using Conformance.Harness.Reports;
using Conformance.Site;

namespace Conformance.Cli;

/// <summary>conform docs</summary>
internal static class DocsCommand
{
    public static Command Create(Terminal terminal)
    {
        var output = Flags.Output("DIR", "Where the pages go. Start at index.html.", required: true);
        var features = Flags.Features();
        var verbose = Flags.Verbose();
        var compare = new Option<string[]>("--compare")
        {
            HelpName = "FILE...",
            Description = "JSON reports of servers or clients to compare, each named after its file. [default: the well-known ones]",
            AllowMultipleArgumentsPerToken = true,
        };
        var command = new Command("docs", "Run the features, and write them with their results as a static site.")
        {
            output,
            features,
            compare,
            verbose,
        };
        command.SetAction(
            async (parsed, cancellation) =>
            {
                var (directory, files) = (parsed.GetValue(output)!, parsed.GetValue(compare) ?? []);
                var names =
                    files.DistinctBy(Path.GetFileName).Count() == files.Length
                        ? Array.ConvertAll(files, file => Path.GetFileNameWithoutExtension(file))
                        : files;
                var servers = files.Select((file, i) => Column.Of(Apps.Text.WireText.Printable(names[i]), SavedReport.Load(file))).ToList();
                var suite = parsed.GetValue(features) is { Length: > 0 } paths ? FeatureLoader.Load(paths) : FeatureLoader.BuiltIn;
                var index = Path.Join(directory, "index.html");
                TextFile.RequireWritable(index);
                var runner = new Runner(new InProcessTarget(1), InProcessTarget.Selection.Apply(suite))
                {
                    Seed = 1,
                    Jobs = Environment.ProcessorCount,
                };
                var rerun = $"conform check{Flags.Repeated(parsed, [features])}";
                var report = await new RunDisplay(terminal, runner, new ReportFiles())
                {
                    IsVerbose = parsed.GetValue(verbose),
                    Complete = run => run with { Rerun = verdict => $"{rerun} --only {verdict.Id}" },
                }.ShowAsync(cancellation);
                if (report.Interrupted)
                    return report.ExitStatus;
                await DocumentationSite.WriteAsync(directory, report, suite, servers);
                await terminal.Output.WriteLineAsync($"Open {Flags.Quote(index)}");
                return report.ExitStatus;
            }
        );
        return command;
    }
}
