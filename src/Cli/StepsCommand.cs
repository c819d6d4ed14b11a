using System.CommandLine;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Text;

namespace Conformance.Cli;

/// <summary>conform steps</summary>
internal static class StepsCommand
{
    public static Command Create(Terminal terminal)
    {
        var words = new Argument<string[]>("WORD") { Description = "List only the steps that have all of these." };
        var assemblies = UserSteps.Option();
        var command = new Command("steps", "List the steps that features can use, with examples.") { words, assemblies };
        command.SetAction(parsed =>
        {
            var userSteps = new UserSteps(parsed.GetValue(assemblies));
            var wanted = parsed.GetValue(words) ?? [];
            var entries = StepVocabulary
                .List(userSteps.Assemblies)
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
