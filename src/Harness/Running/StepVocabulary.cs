using System.Text.RegularExpressions;
using Conformance.Harness.Steps;
using Reqnroll.Bindings;

namespace Conformance.Harness.Running;

/// <summary>A step that features can use.</summary>
/// <param name="Subject">From the name of its class.</param>
/// <param name="Keywords">Those that it may follow.</param>
/// <param name="Pattern">Its regular expression, with the common parts named.</param>
/// <param name="Example">Its shortest use in the built-in features.</param>
internal sealed record StepEntry(string Subject, string Keywords, string Pattern, Step? Example);

/// <summary>Lists the steps as they are defined, so the list cannot go out of date.</summary>
internal static partial class StepVocabulary
{
    private static readonly (string Pattern, string Name)[] Parts =
    [
        (Words.QuotedList, "\"TEXT\", ..."),
        (Words.Quoted, "\"TEXT\""),
        (Words.Data, "DATA"),
        (Words.Pattern, "/PATTERN/"),
        (Words.Codes, "CODES"),
        (Words.Duration, "TIME"),
        ("(?:", "("),
        (@"\.", "."),
    ];

    public static List<StepEntry> List()
    {
        var steps = Suite
            .BuiltIn.SelectMany(scenario => scenario.Steps)
            .DistinctBy(step => (step.Kind, step.Text))
            .OrderBy(step => step.Text.Length)
            .ToList();
        return
        [
            .. StepRuntime
                .Container.Resolve<IBindingRegistry>()
                .GetStepDefinitions()
                .GroupBy(binding =>
                    (Subject: binding.Method.Type.Name.Replace("Steps", "", StringComparison.Ordinal), Pattern: binding.SourceExpression)
                )
                .Select(same => new StepEntry(
                    same.Key.Subject,
                    string.Join('/', same.Select(binding => binding.StepDefinitionType).Order()),
                    Number()
                        .Replace(
                            Parts.Aggregate(same.Key.Pattern.TrimStart('^').TrimEnd('$'), (text, part) =>
                                text.Replace(part.Pattern, part.Name, StringComparison.Ordinal)
                            ),
                            "N"
                        ),
                    steps.Find(step => same.Any(binding => binding.StepDefinitionType == step.Kind && binding.Regex.IsMatch(step.Text)))
                ))
                .OrderBy(entry => entry.Subject, StringComparer.Ordinal),
        ];
    }

    [GeneratedRegex(@"\((?:\\d(?:\{[\d,]+\}|[+?])?)+\)")]
    private static partial Regex Number();
}
