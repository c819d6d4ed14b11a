using Conformance.Harness.Core.Features;

namespace Conformance.Harness.Core.Observing;

/// <summary>What happened when a scenario ran. The judge weighs it against the rest of the run and the baseline.</summary>
public sealed record Observation
{
    internal Observation(Scenario scenario) => Scenario = scenario;

    internal Scenario Scenario { get; }

    /// <summary>The one that stopped the scenario, if any did, comes first.</summary>
    internal IReadOnlyList<Violation> Violations { get; init; } = [];

    internal Violation? StoppedBy => Violations.FirstOrDefault(violation => violation.Stopped);

    /// <summary>Set if the scenario never reached its subject, because the target failed in its set-up.</summary>
    internal Violation? SetUpFailure { get; init; }

    /// <summary>Why the scenario did not apply.</summary>
    internal string? Skipped { get; init; }

    internal SkipReason SkipReason { get; init; } = SkipReason.NotApplicable;

    /// <summary>The id of the scenario that kept this one from running, if one did.</summary>
    internal string? SkippedBecauseOf { get; init; }

    /// <summary>A basic ability, such as uploading, that the scenario needed and the target lacks altogether.</summary>
    internal string? MissingAbility { get; init; }

    /// <summary>Why the scenario could not run, when that is no fault of the target's.</summary>
    internal string? Error { get; init; }

    /// <summary>Set if the target could no longer be reached, during this scenario or before it.</summary>
    internal Outage? Outage { get; init; }

    /// <summary>The scenario reached its subject, whether or not the target behaved.</summary>
    internal bool IsConclusive => SetUpFailure is null && Skipped is null && Error is null;

    /// <summary>Nothing went wrong, though the scenario may have been skipped.</summary>
    internal bool IsClean => Violations.Count == 0 && SetUpFailure is null && Error is null && Outage is null;

    internal IReadOnlyList<string> Conversation { get; init; } = [];

    /// <summary>The conversation without the routine of logging in and setting up. Null if there is no such routine.</summary>
    internal IReadOnlyList<string>? Gist { get; init; }

    /// <summary>How many connections the scenario made.</summary>
    internal int Connections { get; init; }

    /// <summary>How many of them it reset.</summary>
    internal int Resets { get; init; }

    /// <summary>What a target that we started printed last.</summary>
    internal IReadOnlyList<string> TargetOutput { get; init; } = [];

    /// <summary>How its process ended, if it did.</summary>
    internal string? TargetEnding { get; init; }

    /// <summary>Set if running the scenario once does not show its violation.</summary>
    internal Reproduction? Reproduction { get; init; }

    /// <summary>A word that sums up how the target behaved, such as the code of its last reply.</summary>
    internal string? Answer { get; init; }

    /// <summary>The count and digest of the simulation's frames. Null for a real target.</summary>
    internal string? Frames { get; init; }

    internal TimeSpan Duration { get; init; }

    /// <summary>The same conversation, but with nothing held against the target.</summary>
    internal Observation AsSkipped(string message, SkipReason reason) =>
        this with
        {
            Violations = [],
            SetUpFailure = null,
            Outage = null,
            Error = null,
            Skipped = message,
            SkipReason = reason,
        };
}
