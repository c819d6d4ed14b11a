using System.CommandLine;
using Conformance.Harness.Reports;
using Conformance.Harness.Reports.Site;
using Conformance.Harness.Running;
using Conformance.Harness.Text;

namespace Conformance.Cli;

/// <summary>conform docs</summary>
internal static class DocsCommand
{
    public static Command Create(Terminal terminal)
    {
        var output = Flags.Output("DIR", "Where the pages go. Start at index.html.", required: true);
        var features = Flags.Features();
        var compare = new Option<string[]>("--compare")
        {
            HelpName = "FILE...",
            Description = "JSON reports of servers to compare, each named after its file. [default: five well-known servers]",
            AllowMultipleArgumentsPerToken = true,
        };
        var command = new Command("docs", "Run the features, and write them with their results as a static site.")
        {
            output,
            features,
            compare,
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
                var suite = parsed.GetValue(features) is { Length: > 0 } paths ? Suite.Load(paths) : Suite.BuiltIn;
                var index = Path.Join(directory, "index.html");
                TextFile.RequireWritable(index);
                var console = new ConsoleReport(terminal.Output, terminal.IsInteractive);
                var report = await new Check
                {
                    Seed = 1,
                    Jobs = Environment.ProcessorCount,
                    Rerun = result => $"conform check{Flags.Repeated(parsed, [features])} --only {result.Id}",
                }.RunAsync(new InProcessTarget(1), new Selection().Apply(suite), console, cancellation);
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
