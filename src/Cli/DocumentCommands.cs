using System.CommandLine;
using Conformance.Harness.Reports;
using Conformance.Harness.Reports.Site;
using Conformance.Harness.Running;
using Conformance.Harness.Text;

namespace Conformance.Cli;

/// <summary>conform docs, steps and merge</summary>
internal sealed class DocumentCommands(Terminal terminal)
{
    public Command Docs()
    {
        var output = new Option<string>("--output", "-o")
        {
            HelpName = "DIR",
            Description = "Where the pages go. Start at index.html.",
            Required = true,
        };
        var features = CheckCommand.FeaturesOption();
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
                var (directory, files) = (parsed.GetRequiredValue(output), parsed.GetValue(compare) ?? []);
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

    public Command Steps()
    {
        var words = new Argument<string[]>("WORD") { Description = "List only the steps that have all of these." };
        var command = new Command("steps", "List the steps that features can use, with examples.") { words };
        command.SetAction(parsed =>
        {
            var wanted = parsed.GetValue(words) ?? [];
            var entries = StepVocabulary
                .List()
                .FindAll(entry =>
                    wanted.All(word =>
                        $"{entry.Subject} {entry.Pattern} {entry.Example?.Text}".Contains(word, StringComparison.OrdinalIgnoreCase)
                    )
                );
            if (entries.Count == 0)
                throw new InputException($"no step has \"{string.Join(' ', wanted)}\"");
            foreach (var subject in entries.GroupBy(entry => entry.Subject))
            {
                terminal.Output.WriteLine($"{subject.Key} steps");
                foreach (var entry in subject)
                {
                    terminal.Output.WriteLine(
                        $"  {entry.Keywords} {entry.Pattern}{string.Concat(ExampleOf(entry).Select(line => $"\n      {line}"))}"
                    );
                }

                terminal.Output.WriteLine();
            }
        });
        return command;
    }

    public Command Merge()
    {
        var (files, reports) = (
            new Argument<string[]>("FILE") { Description = "The --json report of each shard.", Arity = ArgumentArity.OneOrMore },
            new ReportOptions()
        );
        var command = new Command("merge", "Join the JSON reports of shards into one verdict.") { files };
        Array.ForEach(reports.ForSavedRuns, command.Add);
        command.SetAction(parsed =>
        {
            var report = SavedReport.Merge([.. parsed.GetRequiredValue(files).Select(SavedReport.Load)]) with
            {
                Strict = reports.IsStrict(parsed),
            };
            reports.FilesFor(parsed).Write(report);
            new ConsoleReport(terminal.Output, terminal.IsInteractive).Summarize(report);
            return report.ExitStatus;
        });
        return command;
    }

    /// <summary>None where the pattern is its own example.</summary>
    private static IEnumerable<string> ExampleOf(StepEntry entry)
    {
        if (entry.Example is not { } step || (step.Text == entry.Pattern && step is { Table: null, DocString: null }))
            return [];
        var rows = step.Table?.Select(row =>
            $"| {string.Join(" | ", row.Select((cell, i) => cell.PadRight(step.Table.Max(other => other[i].Length))))} |"
        );
        var below = rows ?? (step.DocString is null ? [] : ["\"\"\"", .. step.DocString.Split('\n'), "\"\"\""]);
        return [$"{step.Kind} {step.Text}", .. below.Select(line => $"  {line}")];
    }
}
