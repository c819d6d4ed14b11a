namespace Conformance.Harness.Running;

/// <summary>What happened in one scenario, before it is weighed against the others and the baseline.</summary>
internal sealed record Outcome(Scenario Scenario)
{
    public const string SetUpFailed = "set-up failed: ";

    public IReadOnlyList<Finding> Findings { get; init; } = [];

    /// <summary>Why it did not apply.</summary>
    public string? Skipped { get; init; }

    public bool FailedInSetUp => Skipped?.StartsWith(SetUpFailed, StringComparison.Ordinal) == true;

    /// <summary>Why it could not be judged.</summary>
    public string? Error { get; init; }

    public IReadOnlyList<string> Conversation { get; init; } = [];

    /// <summary>The code of the last reply, where one code says how the server behaved.</summary>
    public string? Answer { get; init; }

    /// <summary>The count and digest of the frames, in process.</summary>
    public string? Frames { get; init; }

    /// <summary>Set when the server could no longer be reached, during this scenario or before it.</summary>
    public Disappearance? Gone { get; init; }

    public TimeSpan Duration { get; init; }
}

/// <summary>How a server stopped serving. <paramref name="HadContact"/> says that this scenario had still reached it.</summary>
internal sealed record Disappearance(string Reason, bool IsDead, bool HadContact);
