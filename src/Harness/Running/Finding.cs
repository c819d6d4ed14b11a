namespace Conformance.Harness.Running;

/// <summary>Something that the software under test did wrong.</summary>
internal sealed record Finding(string Message)
{
    /// <summary>Set for a rule that is checked in every scenario, such as framing. It is reported once, whoever saw it.</summary>
    public Requirement? Rule { get; init; }

    /// <summary>At most a warning, because there may be an innocent reason.</summary>
    public bool IsLenient { get; init; }

    /// <summary>Findings with the same symptom probably have one cause, so only the first few are reported.</summary>
    public string? Symptom { get; init; }

    /// <summary>Rows that start with -, + or a space, for what was expected, what happened, and what they share.</summary>
    public IReadOnlyList<string> Diff { get; init; } = [];

    /// <summary>The step that was running.</summary>
    public Step? Step { get; init; }

    /// <summary>It stopped the scenario, as opposed to being noted on the way.</summary>
    public bool Stopped { get; init; }
}
