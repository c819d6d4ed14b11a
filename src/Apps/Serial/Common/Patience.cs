namespace Conformance.Apps.Serial.Common;

/// <summary>How long a transfer bears with a bad line.</summary>
/// <param name="Timeout">The wait for an answer.</param>
/// <param name="Tries">How often in a row one thing may go wrong.</param>
internal sealed record Patience(TimeSpan Timeout, int Tries)
{
    /// <summary>XMODEM's figures, which leave a person over a minute to start the other side.</summary>
    public static Patience Usual { get; } = new(TimeSpan.FromSeconds(10), 10);

    /// <summary>All the waits together. A day will do for those who never give up, and is within what a timer takes.</summary>
    public TimeSpan Whole => TimeSpan.FromSeconds(Math.Min(Timeout.TotalSeconds * Tries, TimeSpan.SecondsPerDay));

    /// <summary>The silence which shows that the rest of a block is not coming.</summary>
    public TimeSpan Gap => TimeSpan.FromSeconds(Math.Min(1, Timeout.TotalSeconds));
}
