using Conformance.Stack.Buffers;
using Conformance.Stack.Wire;

namespace Conformance.Stack.Tcp;

// What acknowledgments and timeouts tell the sender, and what it sends again because of them.
internal partial struct TcpSender
{
    // This bounds the memory and the work that a peer can cause. To forget a range costs only a needless retransmission.
    private const int MaxSackedRanges = 32;

    // The probe interval reaches MaxRto long before this many doublings. The limit only keeps the shift from overflowing.
    private const int MaxProbeDoublings = 16;

    // No segment ends at offset 0, since even the SYN ends at 1.
    private const long NothingTimed = 0;

    // What the peer has reported to hold beyond SND.UNA (RFC 2018).
    private RangeSet? _sacked;

    // The end of the one segment whose round trip is being measured.
    private long _timedEnd = NothingTimed;

    // When that segment was sent.
    private TimeSpan _timedAt;

    // The position up to which lost data has been sent again. One such retransmission is called a repair here.
    private long _repaired;

    // How many repairs the ACKs have called for that have not gone out yet.
    private int _repairsDue;

    // How many probes the closed window has had. Each doubles the wait for the next.
    private int _probes;

    /// <summary>Timeouts in a row, with nothing heard of the data.</summary>
    public int Timeouts { get; private set; }

    public readonly TimeSpan Deadline => _timer.Deadline;

    private readonly TimeSpan ProbeInterval =>
        new(Math.Min(_rto.Value.Ticks << Math.Min(_probes, MaxProbeDoublings), settings.MaxRto.Ticks));

    /// <summary>SND.UNA &lt; SEG.ACK =&lt; SND.NXT.</summary>
    public readonly bool IsNewAck(long offset) => offset > _unacknowledged && offset <= _highest;

    /// <summary>RFC 5961 section 5.2: neither ahead of what we sent nor older than one window.</summary>
    public readonly bool IsPlausibleAck(long offset) => offset <= _highest && offset >= _unacknowledged - _largestWindow;

    /// <summary>RFC 5927 section 4.1: an ICMP error counts only if it quotes something that is on its way.</summary>
    public bool IsInFlight(uint sequence)
    {
        var offset = OffsetOf(sequence);
        return offset >= _unacknowledged && offset < _highest;
    }

    public readonly bool AwaitsAck => _timer.State == SendTimer.Retransmit;

    /// <summary>Takes a segment's SACK blocks. True means that they tell of something new.</summary>
    public bool TakeSack(in TcpOptions options)
    {
        var isNews = false;
        for (var i = 0; i < options.SackCount; i++)
        {
            var start = OffsetOf(options.Sack(i).Left);
            var end = OffsetOf(options.Sack(i).Right);
            if (start > _unacknowledged && start < end && end <= _highest)
            {
                _sacked ??= new RangeSet(MaxSackedRanges);
                isNews |= _sacked.Add(start, end);
            }
        }

        return isNews;
    }

    /// <summary>Takes a plausible ACK from the segment at the peer's offset <paramref name="sequence"/>.</summary>
    /// <remarks><paramref name="hasNewSack"/> is null on a connection without SACK.</remarks>
    public void Acknowledge(long acknowledged, long sequence, int window, bool isBare, bool? hasNewSack, TimeSpan now)
    {
        if (acknowledged < _unacknowledged)
            return;
        var isNews = acknowledged > _unacknowledged;
        if (isNews)
            Advance(acknowledged, now);
        else if (((hasNewSack ?? false) || (isBare && window == _window)) && window > 0 && _next > _unacknowledged)
            OnDuplicate(allowsNewData: hasNewSack ?? true);

        // An older segment must not bring back an older window (RFC 9293 section 3.10.7.4). But a retransmission with a new ACK is not
        // older, and keeping the window while its left edge moves would push its right edge past what the peer has offered.
        if (isNews || sequence > _windowSequence || (sequence == _windowSequence && acknowledged >= _windowAcknowledgment))
        {
            if (_window == 0 && window > 0)
                StopProbing();
            _window = window;
            _windowSequence = sequence;
            _windowAcknowledgment = acknowledged;
            _largestWindow = Math.Max(_largestWindow, window);
        }

        // A peer that answers probes may keep its window closed for as long as it likes (MUST-37).
        if (_window == 0)
        {
            Timeouts = 0;
            GoBackToUnacknowledged();
        }
    }

    public void OnDeadline()
    {
        Timeouts++;
        if (_timer.State == SendTimer.Persist)
        {
            _timer.Set(SendTimer.PersistExpired, TcpTimer.Never);
            _probes = _window == 0 ? _probes + 1 : 0;
            return;
        }

        // The receiver may have thrown away what it had reported (RFC 2018 section 8).
        _sacked?.Clear();
        _rto.BackOff();
        if (_unacknowledged > 0)
            _congestion.OnTimeout(_unacknowledged, _highest);
        _repairsDue = 0;
        GoBackToUnacknowledged();
    }

    private void StopProbing()
    {
        _probes = 0;
        if (_timer.State == SendTimer.Persist)
            _timer.Stop();
    }

    /// <summary>Treats all that is in flight as lost, so that sending starts again from SND.UNA.</summary>
    private void GoBackToUnacknowledged()
    {
        _next = _unacknowledged;
        _timedEnd = NothingTimed;
        if (_timer.State == SendTimer.Retransmit)
            _timer.Stop();
    }

    /// <summary>With SACK, only a duplicate that tells of something new lets limited transmit send (RFC 5681 section 3.2).</summary>
    private void OnDuplicate(bool allowsNewData)
    {
        if (!settings.FastRetransmit)
            return;
        if (!_congestion.IsRecovering)
        {
            if (_congestion.OnDuplicateAck(_unacknowledged, _highest, allowsNewData))
            {
                _repaired = _unacknowledged;
                _repairsDue = 1;
            }
        }
        else if (NextHole() is null)
        {
            _congestion.Inflate();
        }
        else
        {
            _repairsDue++;
        }
    }

    private void Advance(long acknowledged, TimeSpan now)
    {
        if (_timedEnd != NothingTimed && acknowledged >= _timedEnd)
        {
            _rto.Measure(now - _timedAt);
            _timedEnd = NothingTimed;
        }

        if (_unacknowledged > 0)
        {
            _repairsDue = _congestion.OnAck(acknowledged, (int)(acknowledged - _unacknowledged)) ? 1 : 0;
        }
        else if (Timeouts > 0)
        {
            _rto.OnLostSyn();
            _congestion.OnLostSyn();
        }

        _sacked?.TakeFrom(acknowledged);
        _unacknowledged = acknowledged;
        _next = Math.Max(_next, acknowledged);
        Timeouts = 0;
        if (_next > acknowledged)
            _timer.Set(SendTimer.Retransmit, now + _rto.Value);
        else
            _timer.Stop();
        if (acknowledged >= _end)
            _ring.Release();
    }

    /// <summary>What to resend next in recovery: a gap that SACK has shown, or else the oldest data if that has not been resent.</summary>
    private readonly (long Start, long End)? NextHole()
    {
        if (_sacked?.GapFrom(Math.Max(_repaired, _unacknowledged)) is { } gap)
            return gap;
        if (_repaired <= _unacknowledged && _next > _unacknowledged)
            return (_unacknowledged, _next);
        return null;
    }

    /// <summary>If a retransmission is due, moves <paramref name="offset"/> to it and returns how much it may cover.</summary>
    private long? TakeRepair(ref long offset)
    {
        if (_repairsDue == 0)
            return null;
        _repairsDue--;
        if (NextHole() is not var (start, end) || start >= _unacknowledged + _window)
            return null;
        offset = start;
        return Math.Min(end, _unacknowledged + _window) - start;
    }
}
