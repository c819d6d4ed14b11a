namespace Conformance.Harness.Running;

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
