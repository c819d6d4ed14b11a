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

    /// <summary>The id of the scenario whose finding explains why this one was skipped, or null.</summary>
    public string? Cause { get; internal init; }

    /// <summary>The requirement, what was expected, and the conversation, on many lines.</summary>
    public string Details { get; private set; } = "";

    internal Observation Observation { get; }

    internal Scenario Scenario => Observation.Scenario;

    /// <summary>What was broken: the scenario's own requirement, or a rule that every scenario checks.</summary>
    internal Requirement Requirement { get; init; }

    /// <summary>Set for a skip.</summary>
    internal SkipReason? SkipReason { get; init; }

    /// <summary>The ids of the other scenarios that show the same fault.</summary>
    internal IReadOnlyList<string> Followers { get; private set; } = [];

    /// <summary>The target's behaviour is known, whether it was right or wrong.</summary>
    internal bool IsJudged => Status is not (Status.Skip or Status.Error) || SkipReason == Core.Features.SkipReason.SameFault;

    private static readonly string[] NotRunPrefixes =
        ["the server died during ", "the server had stopped", "the server stopped serving"];

    /// <summary>The target had stopped serving before the scenario's turn came. The released format says so only in the message.</summary>
    internal bool WasNotRun =>
        Observation.SkippedBecauseOf is not null
        || (Status is Status.Skip or Status.Error && NotRunPrefixes.Any(Message.StartsWith));

    /// <summary>The step that did not hold.</summary>
    internal string? Expected { get; init; }

    /// <inheritdoc cref="Violation.Diff"/>
    internal IReadOnlyList<string> Diff { get; init; } = [];

    /// <summary>A finding is a verdict against the target that no baseline has waived.</summary>
    internal bool IsFinding => Status is Status.Fail or Status.Warn;

    /// <summary>Whether a reader needs its conversation and the command that reruns it.</summary>
    internal bool NeedsDetail => Status is not (Status.Pass or Status.Skip);

    /// <summary>A skip that the target brought about, so its conversation is worth keeping.</summary>
    internal bool IsTroubledSkip => SkipReason is Core.Features.SkipReason.SameFault or Core.Features.SkipReason.Unjudged;

    /// <summary>The status, the id and the message.</summary>
    public override string ToString() => $"{Status.Word()} {Id}{(Message.Length > 0 ? ": " : "")}{Message}";

    /// <summary>The same verdicts, each of which now lists those that name it as the cause of their violation.</summary>
    internal static List<Verdict> WithFollowers(IReadOnlyList<Verdict> verdicts)
    {
        var followers = verdicts
            .Where(verdict => verdict.SkipReason == Core.Features.SkipReason.SameFault)
            .ToLookup(verdict => verdict.Cause, verdict => verdict.Id);
        var linked = new List<Verdict>();
        foreach (var verdict in verdicts)
        {
            var copy = (Verdict)verdict.MemberwiseClone();
            copy.Followers = [.. followers[verdict.Id]];
            linked.Add(copy);
        }

        return linked;
    }

    internal Verdict WithDetails(string details)
    {
        var copy = (Verdict)MemberwiseClone();
        copy.Details = details;
        return copy;
    }
}
