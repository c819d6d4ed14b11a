using Conformance.Harness.Ftp.World;

namespace Conformance.Harness.Ftp.Diagnosing;

/// <summary>
/// Decides how long to rest before an attempt. A server that shows strain gets rests in proportion to its own speed, so a small machine
/// gets seconds to free its closed connections, and a fast one loses next to nothing.
/// </summary>
internal sealed class Pacer(FtpServerState server)
{
    // Each sign of strain adds this many times the duration of the quickest attempt so far.
    private const int RestPerSetback = 2;
    private const int MaxSetbacks = 4;
    private static readonly TimeSpan LongestRest = TimeSpan.FromSeconds(2);

    // After so many attempts without strain, one setback is forgiven.
    private const int CalmAttempts = 25;

    private TimeSpan _quickest = LongestRest;
    private int _knownSetbacks;
    private int _strain;
    private int _calm;

    public TimeSpan Rest
    {
        get
        {
            var own = _quickest * RestPerSetback * _strain;
            return server.Site.Pause > TimeSpan.Zero ? server.Site.Pause : (own < LongestRest ? own : LongestRest);
        }
    }

    /// <summary>Takes note of an attempt that has talked to the server.</summary>
    public void Note(TimeSpan duration)
    {
        _quickest = duration < _quickest ? duration : _quickest;
        var setbacks = server.Knowledge.Setbacks;
        if (setbacks > _knownSetbacks)
        {
            _strain = Math.Min(MaxSetbacks, _strain + 1);
            _calm = 0;
        }
        else if (_strain > 1 && ++_calm % CalmAttempts == 0)
        {
            _strain--;
        }

        _knownSetbacks = setbacks;
    }
}
