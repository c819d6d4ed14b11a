using Conformance.Stack.Wire;

namespace Conformance.Stack.Tcp;

/// <summary>
/// The outgoing half of a connection: what may be sent, and when it is sent again. Positions are 64-bit offsets, with
/// our SYN at 0 and the FIN after the last byte.
/// </summary>
internal sealed class TcpSender(TcpSettings settings, uint initialSequence)
{
    private const int DefaultMss = 536, SmallestMss = 16;

    private readonly ByteRing _ring = new();
    private readonly RetransmissionTimeout _rto = new(settings);
    private NewReno _congestion = new(DefaultMss);
    private long _unacknowledged, _next, _highest, _end = 1, _urgentEnd;
    private long _windowSequence = -1, _windowAcknowledgment;
    private int _window, _mss = DefaultMss, _timeouts, _probes;
    private (long End, TimeSpan SentAt)? _timed;
    private TimeSpan _retransmitAt = TimeSpan.MaxValue, _persistAt = TimeSpan.MaxValue;
    private bool _resendFirst, _probeDue;

    public bool IsClosed { get; private set; }

    public bool FinAcknowledged => _unacknowledged > _end;

    public int Room => settings.SendBuffer - (int)Math.Max(0, _end - Math.Max(_unacknowledged, 1));

    public TimeSpan Deadline => _retransmitAt < _persistAt ? _retransmitAt : _persistAt;

    /// <summary>The largest window that the peer has offered.</summary>
    public int LargestWindow { get; private set; }

    /// <summary>For a segment without data: as high as we have sent, but not past the peer's window.</summary>
    public uint BareSequence => SequenceOf(Math.Min(_highest, Math.Max(_unacknowledged + _window, 1)));

    public uint SequenceOf(long offset) => initialSequence + (uint)offset;

    public long OffsetOf(uint acknowledgment) => _unacknowledged + (int)(acknowledgment - SequenceOf(_unacknowledged));

    /// <summary>SND.UNA &lt; SEG.ACK =&lt; SND.NXT.</summary>
    public bool IsNewAck(long offset) => offset > _unacknowledged && offset <= _highest;

    /// <summary>RFC 5961 section 5.2: neither ahead of what we sent nor older than one window.</summary>
    public bool IsPlausibleAck(long offset) => offset <= _highest && offset >= _unacknowledged - LargestWindow;

    public void SetPeerMss(int? mss)
    {
        _mss = Math.Min(Math.Max(mss ?? DefaultMss, SmallestMss), settings.Mss);
        _congestion = new NewReno(_mss);
    }

    public int Write(ReadOnlySpan<byte> bytes, bool urgent)
    {
        var count = Math.Min(bytes.Length, Room);
        _ring.Write(Math.Max(_unacknowledged, 1), _end, bytes[..count]);
        _end += count;
        if (urgent)
            _urgentEnd = _end;
        return count;
    }

    public void Close() => IsClosed = true;

    /// <summary>Sends the SYN again, because it must now carry an ACK or the peer has not heard it.</summary>
    public void RepeatSyn() => (_next, _timed) = (0, null);

    /// <summary>Takes a plausible ACK from the segment at the peer's offset <paramref name="sequence"/>.</summary>
    public void Acknowledge(long acknowledged, long sequence, int window, bool isBare, TimeSpan now)
    {
        if (acknowledged < _unacknowledged)
            return;
        if (acknowledged > _unacknowledged)
            Advance(acknowledged, now);
        else if (isBare && window == _window && window > 0 && _next > _unacknowledged)
            _resendFirst |= _congestion.OnDuplicateAck(acknowledged, _highest);

        if (sequence > _windowSequence || (sequence == _windowSequence && acknowledged >= _windowAcknowledgment))
        {
            (_window, _windowSequence, _windowAcknowledgment) = (window, sequence, acknowledged);
            LargestWindow = Math.Max(LargestWindow, window);
        }

        // A peer that answers probes may keep its window closed for as long as it likes (MUST-37).
        if (_window == 0)
            (_timeouts, _next, _retransmitAt, _timed) = (0, _unacknowledged, TimeSpan.MaxValue, null);
        else
            (_persistAt, _probes) = (TimeSpan.MaxValue, 0);
    }

    /// <summary>Acts on a timer that is due. False means that the peer has been silent for too long.</summary>
    public bool OnDeadline(TimeSpan now)
    {
        if (_persistAt <= now)
        {
            (_probeDue, _persistAt) = (true, TimeSpan.MaxValue);
            _probes++;
        }
        else
        {
            _rto.BackOff();
            _congestion.OnTimeout(_unacknowledged, _highest);
            (_next, _retransmitAt, _timed, _resendFirst) = (_unacknowledged, TimeSpan.MaxValue, null, false);
        }

        return ++_timeouts <= settings.MaxRetransmissions;
    }

    /// <summary>Chooses the next segment that takes up sequence space, and counts it as sent.</summary>
    public bool TryNext(TimeSpan now, out long offset, out int length, out TcpBits bits)
    {
        var resend = _resendFirst && _next > _unacknowledged;
        var probe = _probeDue;
        (_resendFirst, _probeDue) = (false, false);
        offset = resend ? _unacknowledged : _next;
        (length, bits) = (0, TcpBits.Syn);
        if (offset > 0)
        {
            if (_unacknowledged == 0 || offset > _end || (offset == _end && !IsClosed))
                return false;
            var usable = Usable(offset, resend, probe);
            length = (int)Math.Clamp(Math.Min(_end - offset, usable), 0, _mss);
            bits = FlagsFor(offset, length, usable);
            if (!IsWorthSending(offset, length, bits))
            {
                if (_next == _unacknowledged && _persistAt == TimeSpan.MaxValue)
                    _persistAt = now + ProbeInterval();
                return false;
            }
        }

        CountAsSent(offset, offset + length + ((bits & (TcpBits.Syn | TcpBits.Fin)) != 0 ? 1 : 0), now);
        return true;
    }

    public ushort UrgentPointerFor(long offset) => (ushort)Math.Clamp(_urgentEnd - offset, 0, ushort.MaxValue);

    public void CopyPayload(long offset, Span<byte> destination) => _ring.Read(offset, destination);

    public void Release()
    {
        _retransmitAt = _persistAt = TimeSpan.MaxValue;
        _ring.Release();
    }

    private long Usable(long offset, bool resend, bool probe)
    {
        if (resend)
            return Math.Min(_window, _next - offset);
        return _unacknowledged + Math.Min(probe ? Math.Max(_window, 1) : _window, _congestion.Window) - offset;
    }

    private TcpBits FlagsFor(long offset, int length, long usable)
    {
        var last = offset + length == _end;
        return (last && length > 0 ? TcpBits.Psh : 0)
            | (last && IsClosed && usable > length ? TcpBits.Fin : 0)
            | (_urgentEnd > offset ? TcpBits.Urg : 0);
    }

    // Silly window avoidance (RFC 9293 section 3.8.6.2.1): with data in flight, a later ACK will make more room.
    private bool IsWorthSending(long offset, int length, TcpBits bits) => (bits & (TcpBits.Fin | TcpBits.Psh)) != 0
        || (length > 0 && (length == _mss || offset == _unacknowledged || length >= LargestWindow / 2));

    private TimeSpan ProbeInterval() => new(Math.Min(_rto.Value.Ticks << Math.Min(_probes, 16), settings.MaxRto.Ticks));

    private void CountAsSent(long offset, long end, TimeSpan now)
    {
        // Karn's algorithm: the ACK of something sent twice says nothing about the round trip.
        if (offset < _highest)
            _timed = null;
        else
            _timed ??= (end, now);
        _highest = Math.Max(_highest, end);
        if (offset > 0 && _window == 0)
        {
            // A probe is expected to be dropped, so it stays unsent and the persist timer repeats it.
            (_persistAt, _timed) = (now + ProbeInterval(), null);
            return;
        }

        _next = Math.Max(_next, end);
        if (_retransmitAt == TimeSpan.MaxValue)
            _retransmitAt = now + _rto.Value;
    }

    private void Advance(long acknowledged, TimeSpan now)
    {
        if (_timed is { } timed && acknowledged >= timed.End)
        {
            _rto.Measure(now - timed.SentAt);
            _timed = null;
        }

        if (_unacknowledged > 0)
            _resendFirst = _congestion.OnAck(acknowledged, (int)(acknowledged - _unacknowledged));
        (_unacknowledged, _next, _timeouts) = (acknowledged, Math.Max(_next, acknowledged), 0);
        _retransmitAt = _next > acknowledged ? now + _rto.Value : TimeSpan.MaxValue;
        _persistAt = TimeSpan.MaxValue;
    }
}
