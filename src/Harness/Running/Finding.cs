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

/// <summary>Stops a scenario with a finding.</summary>
internal class ViolationException(string message) : Exception(message)
{
    /// <inheritdoc cref="Finding.Symptom"/>
    public string? Symptom { get; set; }

    /// <inheritdoc cref="Finding.IsLenient"/>
    public bool IsLenient { get; set; }

    /// <inheritdoc cref="Finding.Diff"/>
    public IReadOnlyList<string> Diff { get; init; } = [];

    /// <summary>A small or busy server could be short of something, so the scenario is worth another try.</summary>
    public bool IsTransient { get; set; }

    /// <summary>It happened while preparing or inspecting. That is another scenario's subject, so this one is skipped.</summary>
    public bool InSetUp { get; set; }
}

/// <summary>Stops a scenario that does not apply.</summary>
internal sealed class SkipException(string reason) : Exception(reason);

/// <summary>Stops a scenario that is written wrongly.</summary>
internal sealed class FeatureException(string problem) : Exception(problem);
