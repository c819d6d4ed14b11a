using Conformance.Harness.Core.Text;
using Conformance.Harness.Text;

namespace Conformance.Harness.Core.Features;

/// <summary>Loads features and makes sure that all of them can run.</summary>
internal static class FeatureLoader
{
    private static readonly Lazy<IReadOnlyList<Scenario>> Shipped = new(() => Parse(Resources.Under("features")));

    /// <summary>The features inside the tool. A test makes sure that they can run, which would take each start a second.</summary>
    public static IReadOnlyList<Scenario> BuiltIn => Shipped.Value;

    public static bool IsBuiltIn(Scenario scenario) => Shipped.IsValueCreated && BuiltIn.Contains(scenario);

    /// <summary>Feature files, and those below directories.</summary>
    public static IReadOnlyList<Scenario> Load(IEnumerable<string> paths) =>
        From(
            paths
                .SelectMany(path => Directory.Exists(path) ? TextFile.FilesBelow(path, ".feature") : [path])
                .DistinctBy(Path.GetFullPath)
                .Select(file => (file, TextFile.Read(file)))
        );

    /// <exception cref="InputException">A syntax error, an empty feature, a duplicate id or an undefined step.</exception>
    public static IReadOnlyList<Scenario> From(IEnumerable<(string Name, string Text)> files)
    {
        var scenarios = Parse(files);
        var seen = new Dictionary<string, Scenario>();
        foreach (var scenario in scenarios)
        {
            if (!seen.TryAdd(scenario.Id, scenario))
            {
                throw InputException.At(
                    scenario.File,
                    scenario.Line,
                    $"duplicate id {scenario.Id}, first used at {seen[scenario.Id].File}:{seen[scenario.Id].Line}"
                );
            }

            RequireRunnable(scenario);
        }

        return scenarios;
    }

    private static List<Scenario> Parse(IEnumerable<(string Name, string Text)> files)
    {
        StepRegistry.WarmUp();
        return [.. files.SelectMany(file => FeatureParser.Parse(file.Name, file.Text))];
    }

    /// <summary>Every step must be defined, and one protocol must have them all.</summary>
    private static void RequireRunnable(Scenario scenario)
    {
        List<string?>? candidates = null;
        foreach (var step in scenario.Steps)
        {
            var protocols = StepRegistry.ProtocolsOf(step);
            if (protocols.Count == 0)
                throw InputException.At(scenario.File, step.Line, $"undefined step: {step}");
            if (protocols.Contains(null))
                continue;
            if (candidates is not null && !candidates.Exists(protocols.Contains))
            {
                var problem = $"a step for {protocols[0]} follows steps for {candidates[0]}, and a scenario speaks one protocol: {step}";
                throw InputException.At(scenario.File, step.Line, problem);
            }

            candidates = [.. protocols.Intersect(candidates ?? protocols)];
        }
    }
}
