using Conformance.Harness.Text;

namespace Conformance.Harness.Core.Features;

/// <summary>Which of a suite's scenarios to run.</summary>
internal sealed record Selection
{
    public TagExpression? Tags { get; init; }

    /// <summary>Ids. One also selects all that continue it after a dot, such as the rows of an outline.</summary>
    public IReadOnlyList<string> Only { get; init; } = [];

    /// <summary>Part <c>Index</c> of <c>Count</c>, from 1.</summary>
    public (int Index, int Count) Shard { get; init; } = (1, 1);

    /// <summary>A second filter, for the promises of one kind of system.</summary>
    public TagExpression? Profile { get; init; }

    /// <summary>Leaves out what needs the simulation.</summary>
    public bool IsRemote { get; init; }

    /// <summary>The protocols that the target speaks. Null stands for a target that names none.</summary>
    public required IReadOnlyList<string?> Protocols { get; init; }

    /// <summary>
    /// Built-in scenarios with this tag are known to be for <see cref="Protocols"/>. A run of those can meet its target while the step
    /// definitions are still loading.
    /// </summary>
    public string? FittingTag { get; init; }

    public bool IsWhole => Tags is null && Only.Count == 0 && Shard.Count == 1 && Profile is null;

    public IReadOnlyList<Scenario> Apply(IReadOnlyList<Scenario> suite)
    {
        var named = Only.SelectMany(id => Named(suite, id)).Select(scenario => scenario.Id).ToHashSet();
        var chosen = suite.Where(scenario => (Only.Count == 0 || named.Contains(scenario.Id)) && IsWanted(scenario)).ToList();
        if (chosen.Count == 0)
        {
            throw new InputException(
                named.Count > 0 && Tags is null && Profile is null
                    ? $"{Only[0]} runs only in process or against another kind of target, or needs --tags {Scenario.SlowTag}"
                    : "no scenario matches the selection"
            );
        }

        return [.. chosen.Where((_, index) => index % Shard.Count == Shard.Index - 1)];
    }

    private static List<Scenario> Named(IReadOnlyList<Scenario> suite, string id)
    {
        // An exact id is one scenario, so that a rerun command runs it alone.
        var exact = suite.Where(scenario => scenario.Id == id).ToList();
        var found = exact.Count > 0 ? exact : [.. suite.Where(scenario => scenario.Id.StartsWith($"{id}.", StringComparison.Ordinal))];
        return found.Count > 0 ? found : throw new InputException($"no scenario has the id {id}; --list shows them");
    }

    private bool IsKnownToFit(Scenario scenario) =>
        FittingTag is not null && scenario.Tags.Contains(FittingTag) && FeatureLoader.IsBuiltIn(scenario);

    private bool IsWanted(Scenario scenario) =>
        Tags?.Matches(scenario) != false
        && Profile?.Matches(scenario) != false
        && (IsKnownToFit(scenario) || Protocols.Any(scenario.IsFor))
        && !(IsRemote && scenario.Tags.Contains(Scenario.InProcessTag))
        && (!scenario.Tags.Contains(Scenario.SlowTag) || Tags?.Mentions(Scenario.SlowTag) == true || Only.Contains(scenario.Id));
}
