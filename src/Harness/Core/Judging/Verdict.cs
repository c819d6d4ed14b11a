using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;

namespace Conformance.Harness.Running;

/// <summary>The verdict on one scenario. Its texts are printable and hold no password.</summary>
public sealed class Verdict
{
    internal Verdict(Observation observation, Status status, string message)
    {
        Observation = observation;
        Status = status;
        Message = message;
        Requirement = observation.Scenario.Requirement;
    }

    /// <summary>The scenario's id.</summary>
    public string Id => Scenario.Id;

    /// <summary>How it ended.</summary>
    public Status Status { get; }

    /// <summary>What was found, or why it was skipped. Empty for a pass.</summary>
    public string Message { get; }

    /// <summary>The requirement, what was expected, and the conversation, on many lines.</summary>
    public string Details { get; private set; } = "";

    internal Observation Observation { get; }

    internal Scenario Scenario => Observation.Scenario;

    /// <summary>What was broken: the scenario's own requirement, or a rule that every scenario checks.</summary>
    internal Requirement Requirement { get; init; }

    /// <summary>The step that did not hold.</summary>
    internal string? Expected { get; init; }

    /// <inheritdoc cref="Violation.Diff"/>
    internal IReadOnlyList<string> Diff { get; init; } = [];

    /// <summary>A finding is a verdict against the target that no baseline has waived.</summary>
    internal bool IsFinding => Status is Status.Fail or Status.Warn;

    /// <summary>Whether a reader needs its conversation and the command that reruns it.</summary>
    internal bool NeedsDetail => Status is not (Status.Pass or Status.Skip);

    /// <summary>The status, the id and the message.</summary>
    public override string ToString() => $"{Status.Word()} {Id}{(Message.Length > 0 ? ": " : "")}{Message}";

    internal Verdict WithDetails(string details)
    {
        var copy = (Verdict)MemberwiseClone();
        copy.Details = details;
        return copy;
    }
}
