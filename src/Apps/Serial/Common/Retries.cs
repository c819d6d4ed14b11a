namespace Conformance.Apps.Serial.Common;

/// <summary>Counts what has gone wrong since the last progress, and ends the transfer when that is too much.</summary>
internal sealed class Retries(Patience patience)
{
    // Damage costs little time and shows that the other side is still there, so it gets more tries than silence does.
    private const int DamagesPerTry = 3;

    private long _silences;
    private long _damages;

    public long Count => _silences + _damages;

    public void Reset()
    {
        _silences = 0;
        _damages = 0;
    }

    /// <param name="timeouts">How many timeouts the silence has lasted.</param>
    /// <exception cref="TransferException">It is one too many.</exception>
    public void NoteSilence(int timeouts = 1)
    {
        _silences += timeouts;
        if (_silences >= patience.Tries)
            throw new TransferException($"no answer came for {_silences * patience.Timeout.TotalSeconds:0.#} seconds");
    }

    /// <exception cref="TransferException">It is one too many.</exception>
    public void NoteDamage()
    {
        _damages++;
        if (_damages >= (long)patience.Tries * DamagesPerTry)
            throw new TransferException($"the line is too bad: {_damages} tries in a row were damaged");
    }
}
