namespace Conformance.Harness.Tcp.Services;

/// <summary>How a program treats a connection. Scenarios need this so as not to blame the stack for the program.</summary>
internal sealed record Habits
{
    // A greeting must be long enough for a script to acknowledge only a part of it.
    private const int ShortestGreeting = 8;

    /// <summary>How many bytes it sends unasked.</summary>
    public int Greeting { get; init; }

    /// <summary>It sends unasked, and does not stop.</summary>
    public bool Floods { get; init; }

    public bool HangsUpAtOnce { get; init; }

    /// <summary>It hangs up on letters that make no sense to it.</summary>
    public bool HangsUpOnData { get; init; }

    /// <summary>When it hangs up, it does so with a FIN.</summary>
    public bool HangsUpPolitely { get; init; }

    public bool ClosesAfterUs { get; init; }

    /// <summary>It answers the end of its input with a reset.</summary>
    public bool AbortsAfterUs { get; init; }

    /// <summary>A second client has to wait until the first has gone.</summary>
    public bool ServesOneAtATime { get; init; }

    public bool Greets => !HangsUpAtOnce && Greeting >= ShortestGreeting;
}
