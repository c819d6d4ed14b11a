using Conformance.Harness.Core.Features;

namespace Conformance.Harness.Core.Observing;

/// <summary>One thing that a target did wrong in one attempt. The judge decides whether it becomes a finding.</summary>
internal sealed record Violation(string Message)
{
    /// <summary>Set if it breaks a rule that every scenario checks, such as the form of replies, and not the scenario's own.</summary>
    public Requirement? Rule { get; init; }

    /// <summary>There may be an innocent reason, so it is a warning at most.</summary>
    public bool IsLenient { get; init; }

    public Symptom? Symptom { get; init; }

    /// <summary>
    /// An experiment has shown that the set-up had already lost data, so any scenario about its commands may explain this.
    /// </summary>
    public bool RestsOnSetUp { get; init; }

    public Effect Effect { get; init; }

    /// <summary>The step as a report shows it, where that differs from how it is written.</summary>
    public string? Expected { get; init; }

    /// <summary>Rows that start with -, + or a space, for what was expected, what happened, and what they share.</summary>
    public IReadOnlyList<string> Diff { get; init; } = [];

    /// <summary>The step that was running.</summary>
    public Step? Step { get; init; }

    /// <summary>It stopped the scenario. Other violations are only noted on the way.</summary>
    public bool Stopped { get; init; }

    /// <summary>It breaks a rule that some scenario may be written for. If that one fails, it reports the fault.</summary>
    public bool IsIncidental { get; init; }
}
