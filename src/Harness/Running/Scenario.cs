using Reqnroll.Bindings;
using Messages = Io.Cucumber.Messages.Types;

namespace Conformance.Harness.Running;

/// <summary>A step as written, with And and But resolved to their <paramref name="Kind"/>.</summary>
internal sealed record Step(StepDefinitionType Kind, string Keyword, string Text, int Line)
{
    public string? DocString { get; init; }

    /// <summary>The data table, header first.</summary>
    public IReadOnlyList<string[]>? Table { get; init; }

    public override string ToString() => $"{Keyword}{Text}";
}

/// <summary>Where a scenario stands in its feature file, for the reports that show the file.</summary>
internal sealed record Origin(
    string Text,
    Messages.GherkinDocument Document,
    Messages.Rule? Rule,
    Messages.Scenario Written,
    Messages.Pickle Pickle
);

/// <summary>A scenario, or one row of an outline, with its backgrounds' steps and all the tags that it inherits.</summary>
internal sealed record Scenario(
    Requirement Requirement,
    string Name,
    string Feature,
    string File,
    int Line,
    IReadOnlyList<string> Tags,
    IReadOnlyList<Step> Steps
)
{
    /// <summary>Needs the simulation, so it cannot run against other people's software.</summary>
    public const string InProcessTag = "@in-process";

    /// <summary>Moves gigabytes or waits for minutes, so it runs only when asked for.</summary>
    public const string SlowTag = "@slow";

    public string Id => Requirement.Id;

    /// <summary>Null if it was made from a transcript or a report.</summary>
    public Origin? Origin { get; init; }

    /// <summary>The innermost section that it cites of each manual or RFC.</summary>
    public IReadOnlyList<string> Sources { get; init; } = [];

    /// <summary>It talks to a TCP segment by segment, and not to an FTP server.</summary>
    public bool IsAboutTcp => Steps.Any(IsPacketStep);

    /// <summary>The ids of more basic scenarios. When one of them breaks, a finding here is taken to have the same cause.</summary>
    public IEnumerable<string> After => TagValues("@after:").Where(id => id != Id);

    public static bool IsPacketStep(Step step) => StepRuntime.OwnerOf(step) == nameof(Harness.Steps.PacketSteps);

    public IEnumerable<string> TagValues(string prefix) =>
        Tags.Where(tag => tag.StartsWith(prefix, StringComparison.Ordinal)).Select(tag => tag[prefix.Length..]);

    public override string ToString() => Id;
}
