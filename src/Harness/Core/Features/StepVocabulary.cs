using System.Reflection;
using System.Text.RegularExpressions;

namespace Conformance.Harness.Core.Features;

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
        (StepPatterns.QuotedList, "\"TEXT\", ..."),
        (StepPatterns.Quoted, "\"TEXT\""),
        (StepPatterns.Data, "DATA"),
        (StepPatterns.Shown, "(no |)WORDS: /PATTERN/"),
        (StepPatterns.Pattern, "/PATTERN/"),
        (StepPatterns.Codes, "CODES"),
        (StepPatterns.Duration, "TIME"),
        ("(?:", "("),
        (@"\.", "."),
    ];

    /// <summary>The built-in steps, and those of the user's assemblies that are named.</summary>
    public static List<StepEntry> List(IReadOnlyCollection<Assembly> added)
    {
        var steps = FeatureLoader
            .BuiltIn.SelectMany(scenario => scenario.Steps)
            .DistinctBy(step => (step.Kind, step.Text))
            .OrderBy(step => step.Text.Length)
            .ToList();
        return
        [
            .. StepRegistry
                .DefinitionsIn([typeof(StepVocabulary).Assembly, .. added])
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
                    steps.Find(step => same.Any(binding => StepRegistry.Defines(binding, step)))
                ))
                .OrderBy(entry => entry.Subject, StringComparer.Ordinal),
        ];
    }

    [GeneratedRegex(@"\((?:\\d(?:\{[\d,]+\}|[+?])?)+\)")]
    private static partial Regex Number();
}
