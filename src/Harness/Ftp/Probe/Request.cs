namespace Conformance.Harness.Ftp.Probe;

/// <summary>Whom a command serves.</summary>
internal enum Purpose
{
    /// <summary>Logging in, entering the scenario's directory or cleaning up.</summary>
    Routine,

    /// <summary>Making a file for the scenario, or examining one afterwards.</summary>
    Housekeeping,

    /// <summary>It is what the scenario is about.</summary>
    Subject,
}

/// <summary>Commands of one kind differ only in ways that should make no difference, such as one plain name for another.</summary>
/// <param name="Verb">In upper case.</param>
/// <param name="Parameter">The argument in upper case, or nothing if it is a name, an address or an offset.</param>
/// <param name="Circumstances">What is unusual about it.</param>
internal sealed record CommandKind(string Verb, string Parameter, Circumstances Circumstances)
{
    /// <summary>Whether <paramref name="other"/> is this kind of command, perhaps in further unusual circumstances.</summary>
    public bool Covers(CommandKind other) =>
        Verb == other.Verb && Parameter == other.Parameter && other.Circumstances.HasFlag(Circumstances);
}

/// <summary>A command in the history of an attempt, and what came of it.</summary>
internal sealed class Request
{
    public required SentCommand Command { get; init; }

    public required CommandKind Kind { get; init; }

    public required Purpose Purpose { get; init; }

    /// <summary>Tells the sessions of an attempt apart.</summary>
    public required object Session { get; init; }

    /// <summary>The absolute path that it names, if it names one and that is known.</summary>
    public string? Path { get; init; }

    /// <summary>Of its final reply. Null while there is none.</summary>
    public int? Code { get; set; }

    public string Verb => Command.Verb;

    public bool WasRefused => Code >= 400;

    public bool WasAccepted => Code < 400;
}
