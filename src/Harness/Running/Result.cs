namespace Conformance.Harness.Running;

/// <summary>The verdict on one scenario. Its texts are printable and hold no password.</summary>
internal sealed record Result(Outcome Outcome, Status Status, string Message)
{
    public Scenario Scenario => Outcome.Scenario;

    public string Id => Scenario.Id;

    /// <summary>What was broken: the scenario's own requirement, or a rule that every scenario checks.</summary>
    public Requirement Requirement { get; init; } = Outcome.Scenario.Requirement;

    /// <summary>The step that did not hold.</summary>
    public string? Expected { get; init; }

    /// <inheritdoc cref="Finding.Diff"/>
    public IReadOnlyList<string> Diff { get; init; } = [];

    public bool IsFinding => Status is Status.Fail or Status.Warn;

    /// <summary>Whether a reader needs its conversation and the command that reruns it.</summary>
    public bool NeedsDetail => Status is not (Status.Pass or Status.Skip);
}
