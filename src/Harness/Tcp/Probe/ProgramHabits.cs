namespace Conformance.Harness.Tcp.Probe;

/// <summary>How the program behind a port treats a connection. Scenarios need this so as not to blame the stack for the program.</summary>
/// <param name="Silent">A connection on which we sent nothing.</param>
/// <param name="Fed">A connection on which we sent data.</param>
/// <param name="Ended">A connection on which we sent a FIN.</param>
internal sealed record ProgramHabits(Flow Silent, Flow Fed, Flow Ended)
{
    // A greeting must be long enough for a script to acknowledge only a part of it.
    private const int ShortestGreeting = 8;

    public bool HangsUpAtOnce => Silent.ProgramClosed || Silent.WasReset;

    public bool HangsUpOnData => Fed.ProgramClosed || Fed.WasReset;

    public bool Greets => !HangsUpAtOnce && Silent.FirstPayload >= ShortestGreeting;

    public bool ClosesAfterUs => Ended is { HeardFin: true, ProgramClosed: false, WasReset: false };
}
