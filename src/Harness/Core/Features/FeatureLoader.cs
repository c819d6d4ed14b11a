using Conformance.Harness.Core.Text;
using Conformance.Harness.Text;

namespace Conformance.Harness.Core.Features;

/// <summary>Loads features and makes sure that all of them can run.</summary>
internal static class FeatureLoader
{
    private static readonly Lazy<ShippedFile[]> Files = new(() => [.. Resources.Under("features").Select(file => new ShippedFile(file))]);
    private static readonly Lazy<IReadOnlyList<Scenario>> Shipped = new(() => [.. Files.Value.SelectMany(file => file.Scenarios.Value)]);

    /// <summary>The features inside the tool. A test makes sure that they can run, so that no start has to.</summary>
    public static IReadOnlyList<Scenario> BuiltIn => Shipped.Value;

    public static bool IsBuiltIn(Scenario scenario) =>
        Files.IsValueCreated && Array.Exists(Files.Value, file => file.Scenarios.IsValueCreated && file.Scenarios.Value.Contains(scenario));

    /// <summary>Part of <see cref="BuiltIn"/>, with every scenario that these ids name. It saves parsing the other files.</summary>
    public static IReadOnlyList<Scenario> BuiltInAround(IReadOnlyList<string> ids) =>
        [.. Files.Value.Where(file => ids.Any(file.MayHave)).SelectMany(file => file.Scenarios.Value)];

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

    private sealed class ShippedFile((string Name, string Text) file)
    {
        public Lazy<List<Scenario>> Scenarios { get; } = new(() => Parse([file]));

        private string Text { get; } = file.Text;

        /// <summary>An id is the start of a tag's, or for a row of an outline continues one.</summary>
        public bool MayHave(string id) =>
            Text.Contains($"@id:{id}", StringComparison.Ordinal)
            || id.Index().Any(letter => letter.Item == '.' && HasTag($"@id:{id[..letter.Index]}"));

        private bool HasTag(string tag) => ((string[])[" ", "\r", "\n"]).Any(end => Text.Contains(tag + end, StringComparison.Ordinal));
    }
}
