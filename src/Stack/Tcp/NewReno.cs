namespace Conformance.Stack.Tcp;

/// <summary>Slow start, congestion avoidance and fast recovery (RFC 5681 and RFC 6582), with limited transmit (RFC 3042).</summary>
internal struct NewReno(int mss)
{
    // Fewer duplicate ACKs may only mean that segments were reordered (RFC 5681 section 3.2).
    private const int DuplicateThreshold = 3;

    // No peer can offer more, even with window scaling (RFC 7323 section 2.3).
    private const int LargestWindow = 1 << 30;

    // cwnd: how many bytes the network is thought to bear in flight.
    private int _window = InitialWindow(mss);

    // ssthresh: below this the window grows by slow start, and above it by congestion avoidance.
    private int _threshold = LargestWindow;

    // Duplicate ACKs in a row.
    private int _duplicates;

    // How many segments limited transmit allows beyond the window.
    private int _extraSegments;

    // The bytes acknowledged since the window last grew in congestion avoidance.
    private int _credit;

    // "recover" of RFC 6582: what SND.NXT was when the loss was noticed. Recovery ends when all before it is acknowledged.
    private long _recover;

    public bool IsRecovering { get; private set; }

    public readonly int Window => _window + (!IsRecovering && _duplicates < DuplicateThreshold ? _extraSegments * mss : 0);

    /// <summary>Takes an ACK of new data. True means that it is partial, so the next hole must be resent at once.</summary>
    public bool OnAck(long acknowledged, int bytes)
    {
        _duplicates = 0;
        _extraSegments = 0;
        if (IsRecovering)
        {
            IsRecovering = acknowledged < _recover;
            _window = IsRecovering ? Math.Max(_window - bytes, 0) + mss : _threshold;
            return IsRecovering;
        }

        if (_window < _threshold)
        {
            Grow(Math.Min(bytes, mss));
        }
        else
        {
            _credit += bytes;
            if (_credit >= _window)
            {
                _credit -= _window;
                Grow(mss);
            }
        }

        return false;
    }

    /// <summary>Takes a duplicate ACK outside recovery. True means fast retransmit.</summary>
    public bool OnDuplicateAck(long acknowledged, long highestSent, bool allowsNewData)
    {
        _duplicates++;
        _extraSegments += allowsNewData ? 1 : 0;
        // RFC 6582 would ignore duplicates of exactly "recover" too. Against a card that drops most of each flight, that leaves only
        // timeouts, each twice as long as the last, so here they count.
        if (_duplicates != DuplicateThreshold || acknowledged < _recover)
            return false;
        // What limited transmit has added does not count as having been in flight.
        _threshold = Math.Max((int)Math.Min(highestSent - acknowledged, _window) / 2, 2 * mss);
        _window = _threshold + DuplicateThreshold * mss;
        _recover = highestSent;
        _credit = 0;
        IsRecovering = true;
        return true;
    }

    /// <summary>In recovery, a duplicate ACK says that a segment has left the network, so another may enter.</summary>
    public void Inflate() => Grow(mss);

    public void OnTimeout(long acknowledged, long highestSent)
    {
        _threshold = Math.Max((int)(highestSent - acknowledged) / 2, 2 * mss);
        _window = mss;
        _recover = highestSent;
        _credit = 0;
        _duplicates = 0;
        _extraSegments = 0;
        IsRecovering = false;
    }

    /// <summary>RFC 5681 section 3.1: after a lost SYN, sending starts with one segment.</summary>
    public void OnLostSyn() => _window = mss;

    /// <summary>RFC 5681 section 4.1: what was learned before a pause no longer holds.</summary>
    public void OnIdle() => _window = Math.Min(_window, InitialWindow(mss));

    /// <summary>IW of RFC 5681 section 3.1.</summary>
    private static int InitialWindow(int mss) =>
        mss switch
        {
            > 2190 => 2 * mss,
            > 1095 => 3 * mss,
            _ => 4 * mss,
        };

    private void Grow(int bytes) => _window = Math.Min(_window + bytes, LargestWindow);
}
