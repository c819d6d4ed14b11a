namespace Conformance.Harness.Core.Features;

/// <summary>Why a scenario has no verdict of its own.</summary>
internal enum SkipReason
{
    /// <summary>The target lacks an optional feature, or declines something that it may decline.</summary>
    Unsupported,

    /// <summary>The scenario is about another kind of target, connection or account.</summary>
    NotApplicable,

    /// <summary>An option of the run leaves it out.</summary>
    LeftOut,

    /// <summary>It went wrong because of a fault that another scenario reports.</summary>
    SameFault,

    /// <summary>It applies, but we could not find out how the target behaves.</summary>
    Unjudged,
}

/// <summary>Stops a scenario that cannot say anything about the target.</summary>
internal sealed class SkipException(string message, SkipReason reason = SkipReason.NotApplicable) : Exception(message)
{
    public SkipReason Reason => reason;

    /// <summary>A basic ability, such as uploading, that the scenario needs and the target lacks altogether.</summary>
    public string? MissingAbility { get; init; }
}
