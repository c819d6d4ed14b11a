namespace Conformance.Harness.Ftp.Probe;

/// <summary>
/// Decides how long to rest before each session. A server that shows strain gets rests in proportion to its own speed, so a small machine
/// gets time to free its closed connections, and a fast one loses next to nothing.
/// </summary>
internal sealed class Pacer
{
    // Each sign of strain lengthens the rest by this many of the server's quickest logins.
    private const int LoginsPerSetback = 2;
    private const int MaxSetbacks = 6;
    private static readonly TimeSpan LongestRest = TimeSpan.FromSeconds(1.5);

    // After so many sessions without strain, one setback is forgiven.
    private const int CalmSessions = 30;

    // An ordinary computer nearby logs a client in well within this, even when it is busy.
    private static readonly TimeSpan QuickLogin = TimeSpan.FromMilliseconds(75);

    private TimeSpan? _quickestLogin;
    private int _setbacks;
    private int _calm;

    /// <summary>A server that is not quick may be a small machine, which several sessions at once could overwhelm.</summary>
    public bool IsQuick => _quickestLogin < QuickLogin;

    public TimeSpan Rest
    {
        get
        {
            var rest = (_quickestLogin ?? TimeSpan.Zero) * LoginsPerSetback * _setbacks;
            return rest < LongestRest ? rest : LongestRest;
        }
    }

    public void NoteLogin(TimeSpan duration)
    {
        if (!(_quickestLogin < duration))
            _quickestLogin = duration;
        if (_setbacks > 1 && ++_calm % CalmSessions == 0)
            _setbacks--;
    }

    public void NoteStrain()
    {
        _setbacks = Math.Min(MaxSetbacks, _setbacks + 1);
        _calm = 0;
    }
}
