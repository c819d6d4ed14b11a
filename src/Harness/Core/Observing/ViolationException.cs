namespace Conformance.Harness.Core.Observing;

/// <summary>Stops a scenario because the target did something wrong.</summary>
internal class ViolationException(string message) : Exception(message)
{
    /// <inheritdoc cref="Violation.Symptom"/>
    public Symptom? Symptom { get; init; }

    /// <inheritdoc cref="Violation.IsLenient"/>
    public bool IsLenient { get; init; }

    /// <inheritdoc cref="Violation.Diff"/>
    public IReadOnlyList<string> Diff { get; init; } = [];

    /// <summary>A small or busy target may have been short of something, so the scenario is worth another attempt.</summary>
    public bool IsTransient { get; init; }

    /// <summary>It happened while preparing or inspecting, which is not what this scenario is about.</summary>
    public bool InSetUp { get; init; }

    /// <summary>The same violation, marked as having happened in set-up.</summary>
    public ViolationException AsSetUp() =>
        new(Message)
        {
            Symptom = Symptom,
            IsLenient = IsLenient,
            Diff = Diff,
            IsTransient = IsTransient,
            InSetUp = true,
        };
}
