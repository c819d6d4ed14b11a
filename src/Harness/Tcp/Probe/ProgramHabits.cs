namespace Conformance.Harness.Tcp.Probe;

/// <summary>What the program behind a port does with a connection, which no scenario may blame on the stack.</summary>
/// <param name="Silent">A connection on which we said nothing.</param>
/// <param name="Fed">One on which we sent data.</param>
/// <param name="Ended">One on which we sent a FIN.</param>
internal sealed record ProgramHabits(Flow Silent, Flow Fed, Flow Ended)
{
    // Enough for a script to cut it in two.
    private const int ShortestGreeting = 8;

    public bool HangsUpAtOnce => Silent.ProgramClosed || Silent.WasReset;

    public bool HangsUpOnData => Fed.ProgramClosed || Fed.WasReset;

    public bool Greets => !HangsUpAtOnce && Silent.FirstPayload >= ShortestGreeting;

    public bool ClosesAfterUs => Ended is { HeardFin: true, ProgramClosed: false, WasReset: false };
}
