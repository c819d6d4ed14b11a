using Conformance.Harness.Core.Observing;

namespace Conformance.Fuzzing.Walks;

/// <summary>The ways in which a server can contradict the model.</summary>
internal enum Problem
{
    WrongSuccess,
    WrongRefusal,
    WrongContent,
    WrongDirectory,
    NameNotListed,
    ExtraNameListed,

    /// <summary>The server hung up, fell silent or broke a transfer off.</summary>
    NoAnswer,
    Death,
}

/// <summary>What tells one disagreement from another.</summary>
/// <param name="Problem">What went wrong.</param>
/// <param name="Verb">The command whose reply was wrong. It is empty where several commands could show the same.</param>
internal sealed record Sign(Problem Problem, string Verb = "")
{
    /// <summary>For a wrong success, what should have prevented it.</summary>
    public Obstacle Obstacle { get; init; }

    /// <summary>For a wrong refusal, the requirement that it breaks, if it is one of those.</summary>
    public RequiredSuccess? Requirement { get; init; }
}

/// <summary>The server has done what the model rules out.</summary>
internal sealed class Disagreement(Sign sign, string message) : ViolationException(message)
{
    public Sign Sign => sign;
}
