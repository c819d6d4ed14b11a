using Conformance.Stack.Buffers;
using Conformance.Stack.Wire;

namespace Conformance.Stack.Tcp;

// What acknowledgments and timeouts tell the sender, and what it sends again because of them.
internal partial struct TcpSender
{
    private const int MaxSackedRanges = 32;

    private RangeSet? _sacked;
    private long _windowSequence = -1,
        _windowAcknowledgment,
        _timedEnd,
        _repaired;
    private int _largestWindow,
        _probes,
        _repairsDue;
    private TimeSpan _retransmitAt = TimeSpan.MaxValue,
        _persistAt = TimeSpan.MaxValue,
        _timedAt;
    private bool _persistIsDue;

    /// <summary>Timeouts in a row, with nothing heard of the data.</summary>
    public int Timeouts { get; private set; }

    public readonly TimeSpan Deadline => _retransmitAt < _persistAt ? _retransmitAt : _persistAt;

    private readonly TimeSpan ProbeInterval => new(Math.Min(_rto.Value.Ticks << Math.Min(_probes, 16), settings.MaxRto.Ticks));

    /// <summary>SND.UNA &lt; SEG.ACK =&lt; SND.NXT.</summary>
    public readonly bool IsNewAck(long offset) => offset > _unacknowledged && offset <= _highest;

    /// <summary>RFC 5961 section 5.2: neither ahead of what we sent nor older than one window.</summary>
    public readonly bool IsPlausibleAck(long offset) => offset <= _highest && offset >= _unacknowledged - _largestWindow;

    /// <summary>RFC 5927 section 4.1: an ICMP error counts only if it quotes something that is on its way.</summary>
    public bool IsInFlight(uint sequence) => OffsetOf(sequence) is var offset && offset >= _unacknowledged && offset < _highest;

    /// <summary>Takes a segment's SACK blocks. True means that they tell of something new.</summary>
    public bool TakeSack(in TcpOptions options)
    {
        var isNews = false;
        for (var i = 0; i < options.SackCount; i++)
        {
            var (start, end) = (OffsetOf(options.Sack(i).Left), OffsetOf(options.Sack(i).Right));
            if (start > _unacknowledged && start < end && end <= _highest)
                isNews |= (_sacked ??= new RangeSet(MaxSackedRanges)).Add(start, end);
        }

        return isNews;
    }

    /// <summary>Takes a plausible ACK from the segment at the peer's offset <paramref name="sequence"/>.</summary>
    public void Acknowledge(long acknowledged, long sequence, int window, bool isBare, bool hasNewSack, TimeSpan now)
    {
        if (acknowledged < _unacknowledged)
            return;
        var isNews = acknowledged > _unacknowledged;
        if (isNews)
            Advance(acknowledged, now);
        else if ((hasNewSack || (isBare && window == _window)) && window > 0 && _next > _unacknowledged && settings.FastRetransmit)
            OnDuplicate();

        // An older segment must not bring back an older window (RFC 9293 section 3.10.7.4). But a retransmission with a new ACK is not
        // older, and keeping the window while its left edge moves would push its right edge past what the peer has offered.
        if (isNews || sequence > _windowSequence || (sequence == _windowSequence && acknowledged >= _windowAcknowledgment))
        {
            if (_window == 0 && window > 0)
                (_persistAt, _probes) = (TimeSpan.MaxValue, 0);
            (_window, _windowSequence, _windowAcknowledgment, _largestWindow) = (
                window,
                sequence,
                acknowledged,
                Math.Max(_largestWindow, window)
            );
        }

        // A peer that answers probes may keep its window closed for as long as it likes (MUST-37).
        if (_window == 0)
            (Timeouts, _next, _retransmitAt, _timedEnd) = (0, _unacknowledged, TimeSpan.MaxValue, 0);
    }

    public void OnDeadline(TimeSpan now)
    {
        Timeouts++;
        if (_persistAt <= now)
        {
            (_persistIsDue, _persistAt, _probes) = (true, TimeSpan.MaxValue, _window == 0 ? _probes + 1 : 0);
            return;
        }

        // The receiver may have thrown away what it had reported (RFC 2018 section 8).
        _sacked?.Clear();
        _rto.BackOff();
        if (_unacknowledged > 0)
            _congestion.OnTimeout(_unacknowledged, _highest);
        (_next, _retransmitAt, _timedEnd, _repairsDue) = (_unacknowledged, TimeSpan.MaxValue, 0, 0);
    }

    private void OnDuplicate()
    {
        if (!_congestion.IsRecovering)
        {
            if (_congestion.OnDuplicateAck(_unacknowledged, _highest))
                (_repaired, _repairsDue) = (_unacknowledged, 1);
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
        if (_timedEnd > 0 && acknowledged >= _timedEnd)
        {
            _rto.Measure(now - _timedAt);
            _timedEnd = 0;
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
        (_unacknowledged, _next, Timeouts, _persistAt) = (acknowledged, Math.Max(_next, acknowledged), 0, TimeSpan.MaxValue);
        _retransmitAt = _next > acknowledged ? now + _rto.Value : TimeSpan.MaxValue;
        if (acknowledged >= _end)
            _ring.Release();
    }

    /// <summary>What to resend next in recovery: a gap that SACK has shown, or else the oldest data if that has not been resent.</summary>
    private readonly (long Start, long End)? NextHole() =>
        _sacked?.GapFrom(Math.Max(_repaired, _unacknowledged))
        ?? (_repaired <= _unacknowledged && _next > _unacknowledged ? (_unacknowledged, _next) : null);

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
