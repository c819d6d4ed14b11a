using Conformance.Harness.Text;

namespace Conformance.Harness.Running;

/// <summary>Loads features and makes sure that all of them can run.</summary>
internal static class Suite
{
    private static readonly Lazy<IReadOnlyList<Scenario>> Shipped = new(() => From(Resources.Under("features")));

    /// <summary>The features inside the tool.</summary>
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
        StepRuntime.WarmUp();
        var scenarios = files.SelectMany(file => FeatureParser.Parse(file.Name, file.Text)).ToList();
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

            if (scenario.Steps.FirstOrDefault(step => !StepRuntime.IsDefined(step)) is { } undefined)
                throw InputException.At(scenario.File, undefined.Line, $"undefined step: {undefined}");
            if (scenario.IsAboutTcp && scenario.Steps.FirstOrDefault(step => !Scenario.IsPacketStep(step)) is { } foreign)
                throw InputException.At(scenario.File, foreign.Line, $"an FTP step in a TCP scenario: {foreign}");
        }

        return scenarios;
    }
}
