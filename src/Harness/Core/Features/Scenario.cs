using Messages = Io.Cucumber.Messages.Types;

namespace Conformance.Harness.Core.Features;

/// <summary>Where a scenario stands in its feature file, for the reports that show the file.</summary>
internal sealed record Origin(
    string Text,
    Messages.GherkinDocument Document,
    Messages.Rule? Rule,
    Messages.Scenario Written,
    Messages.Pickle Pickle
);

/// <summary>The parts of a run, in order.</summary>
internal enum Phase
{
    Ordinary,
    RunLast,
    MayBan,
}

/// <summary>A scenario, or one row of an outline, with the steps of its backgrounds and all the tags that it inherits.</summary>
public sealed class Scenario
{
    /// <summary>Marks a scenario that needs the simulation, and so cannot run against other people's software.</summary>
    internal const string InProcessTag = "@in-process";

    /// <summary>Marks a scenario that moves gigabytes or waits for minutes, and so runs only when asked for.</summary>
    internal const string SlowTag = "@slow";

    /// <summary>Marks the plainest use of something. Among the scenarios that one fault breaks, it is the one that reports it.</summary>
    internal const string BasicTag = "@basic";

    /// <summary>Marks a scenario that may kill a target, and so runs after all others and after cleaning up.</summary>
    internal const string RunLastTag = "@run-last";

    /// <summary>It looks for a leak, so it is the first to be tried when a target has worn out.</summary>
    internal const string WearsTag = "@wears";

    /// <summary>Marks a scenario that may get us banned, and so runs later still.</summary>
    internal const string MayBanTag = "@may-ban";

    /// <summary>Marks a must that was a should when baselines had format 1, so that their warn lines still waive it.</summary>
    internal const string WaivedAsWarningTag = "@waived-as-warning";

    internal Scenario(Requirement requirement, string name, IReadOnlyList<Step> steps)
    {
        Requirement = requirement;
        Name = name;
        Steps = steps;
    }

    /// <summary>Its name in reports and baselines.</summary>
    public string Id => Requirement.Id;

    /// <summary>Its title.</summary>
    public string Name { get; }

    /// <summary>Its own tags and those that it inherits, each with its @.</summary>
    public IReadOnlyList<string> Tags { get; internal init; } = [];

    internal Requirement Requirement { get; }

    internal IReadOnlyList<Step> Steps { get; }

    /// <summary>The title of its feature.</summary>
    internal string Feature { get; init; } = "";

    internal string File { get; init; } = "";

    internal int Line { get; init; }

    /// <summary>Null if it was made from a transcript or a report.</summary>
    internal Origin? Origin { get; init; }

    /// <summary>The innermost section that it cites of each manual or RFC.</summary>
    internal IReadOnlyList<string> Sources { get; init; } = [];

    /// <summary>The ids of more basic scenarios. A violation here may have the same cause as one there.</summary>
    internal IEnumerable<string> After => TagValues("@after:").Where(id => id != Id);

    internal Phase Phase
    {
        get
        {
            if (Tags.Contains(MayBanTag))
                return Phase.MayBan;
            return Tags.Contains(RunLastTag) ? Phase.RunLast : Phase.Ordinary;
        }
    }

    /// <summary>The id.</summary>
    public override string ToString() => Id;

    /// <summary>Whether both are rows of one outline.</summary>
    internal bool SharesOutlineWith(Scenario other) => Origin is not null && ReferenceEquals(Origin.Written, other.Origin?.Written);

    /// <summary>Whether the protocol has all of its steps.</summary>
    internal bool IsFor(string? protocol) => Steps.All(step => StepRegistry.IsDefinedFor(protocol, step));

    internal IEnumerable<string> TagValues(string prefix) =>
        Tags.Where(tag => tag.StartsWith(prefix, StringComparison.Ordinal)).Select(tag => tag[prefix.Length..]);
}
