using System.Runtime.InteropServices;
using Conformance.Stack.Buffers;
using Conformance.Stack.Wire;

namespace Conformance.Stack.Tcp;

/// <summary>
/// The outgoing half of a connection: what is queued, and what may be sent now. Positions are 64-bit offsets, with our
/// SYN at 0 and the FIN after the last byte. The names in capitals are those of RFC 9293 section 3.3.1, and
/// <c>initialSequence</c> is ISS.
/// </summary>
[StructLayout(LayoutKind.Auto)]
internal partial struct TcpSender(TcpSettings settings, uint initialSequence)
{
    // What a peer that names no MSS must be assumed to take (MUST-15).
    private const int DefaultMss = 536;

    // A peer that asks for an MSS of 0 would stop us, and one that asks for 1 would get forty bytes of headers with each byte.
    private const int SmallestMss = 16;

    // How long a small window may hold data back. RFC 9293 section 3.8.6.2.1 suggests 0.1 to 1 second.
    private static readonly TimeSpan OverrideTimeout = TimeSpan.FromMilliseconds(200);

    private ByteRing _ring = new();
    private RetransmissionTimeout _rto = new(settings);
    private NewReno _congestion = new(DefaultMss);
    private TcpTimer<SendTimer> _timer = new();

    // SND.UNA: the oldest position that the peer has not acknowledged.
    private long _unacknowledged;

    // SND.NXT: the first position that has never been sent. It never moves back.
    private long _highest;

    // Where sending goes on. This is SND.NXT too, except that a timeout or a closed window takes it back to SND.UNA.
    private long _next;

    // The position after the last byte that the program has queued, which is where the FIN goes.
    private long _end = 1;

    // SND.UP: the position after the last urgent byte.
    private long _urgentEnd;

    // SND.WND: how many bytes the peer will take, counted from SND.UNA.
    private int _window;

    // MAX.SND.WND of RFC 5961 section 5.2: the largest window that the peer has ever offered.
    private int _largestWindow;

    // SND.WL1: the sequence number of the segment that last set the window, as an offset from the peer's SYN.
    private long _windowSequence = -1;

    // SND.WL2: what that segment acknowledged.
    private long _windowAcknowledgment;

    // Eff.snd.MSS of section 3.7.1: the most data that we put in one segment.
    private int _mss = DefaultMss;

    // When we last sent a segment that takes up sequence space.
    private TimeSpan _lastSent;

    public bool NoDelay { get; set; } = !settings.Nagle;

    public bool IsClosed { get; private set; }

    public readonly bool FinAcknowledged => _unacknowledged > _end;

    /// <summary>All that was queued has been acknowledged.</summary>
    public readonly bool IsIdle => _unacknowledged >= _end + (IsClosed ? 1 : 0);

    /// <summary>Nothing waits to be sent, for the first time or again.</summary>
    public readonly bool HasSentAll => _next == _end && !IsClosed && _repairsDue == 0 && _timer.State != SendTimer.PersistExpired;

    public readonly bool IsWindowClosed => _window == 0;

    public readonly int Room => settings.SendBuffer - (int)Math.Max(0, _end - Math.Max(_unacknowledged, 1));

    public readonly int BytesHeld => _ring.Capacity;

    /// <summary>The segments that were sent again.</summary>
    public int Retransmissions { get; private set; }

    /// <summary>For a segment without data: as high as we have sent, but not past the peer's window.</summary>
    public uint BareSequence => SequenceOf(Math.Min(_highest, Math.Max(_unacknowledged + _window, 1)));

    /// <summary>One before all that is unacknowledged, which makes a peer answer (RFC 9293 section 3.8.4).</summary>
    public uint KeepAliveSequence => SequenceOf(_unacknowledged - 1);

    public readonly uint SequenceOf(long offset) => initialSequence + (uint)offset;

    public long OffsetOf(uint acknowledgment) => _unacknowledged + (int)(acknowledgment - SequenceOf(_unacknowledged));

    public void SetPeerMss(int? mss)
    {
        _mss = Math.Min(Math.Max(mss ?? DefaultMss, SmallestMss), settings.MaxPayload);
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
    public void RepeatSyn() => _next = 0;

    /// <summary>Chooses the next segment that takes up sequence space, and counts it as sent.</summary>
    public bool TryNext(TimeSpan now, out long offset, out int length, out TcpBits bits)
    {
        offset = _next;
        length = 0;
        bits = TcpBits.Syn;
        if (offset > 0)
        {
            var isForced = _timer.State == SendTimer.PersistExpired;
            if (isForced)
                _timer.Stop();
            var usable = TakeRepair(ref offset) ?? Usable(isForced, now);
            if (_unacknowledged == 0 || offset > _end || (offset == _end && !IsClosed))
                return false;
            length = (int)Math.Clamp(Math.Min(_end - offset, usable), 0, _mss);
            var isLast = offset + length == _end;
            bits = 0;
            if (isLast && length > 0)
                bits |= TcpBits.Psh;
            if (isLast && IsClosed && usable > length)
                bits |= TcpBits.Fin;
            if (_urgentEnd > offset)
                bits |= TcpBits.Urg;
            var sendsData = length > 0 && (isForced || IsWorthSending(offset, length, isLast));
            if (!sendsData && (bits & TcpBits.Fin) == 0)
            {
                // With nothing in flight, no ACK will come to make us try again.
                if (_next == _unacknowledged && _timer.State == SendTimer.Idle)
                    _timer.Set(SendTimer.Persist, now + (_window == 0 ? ProbeInterval : OverrideTimeout));
                return false;
            }
        }

        var end = offset + length;
        if ((bits & (TcpBits.Syn | TcpBits.Fin)) != 0)
            end++;
        CountAsSent(offset, end, now);
        return true;
    }

    /// <summary>Points at the byte after the urgent data (MUST-62), or as far towards it as a header can.</summary>
    public readonly ushort UrgentPointerFor(long offset) => (ushort)Math.Clamp(_urgentEnd - offset, 0, ushort.MaxValue);

    public readonly void CopyPayload(long offset, Span<byte> destination) => _ring.Read(offset, destination);

    public void Release()
    {
        _timer.Stop();
        _ring.Release();
    }

    private long Usable(bool isForced, TimeSpan now)
    {
        if (_highest == _unacknowledged && now - _lastSent > _rto.Value)
            _congestion.OnIdle();
        return _unacknowledged + Math.Min(isForced ? Math.Max(_window, 1) : _window, _congestion.Window) - _next;
    }

    /// <summary>Nagle's algorithm and silly window avoidance (RFC 9293 sections 3.7.4 and 3.8.6.2.1).</summary>
    private readonly bool IsWorthSending(long offset, int length, bool isLast) =>
        length == _mss
        || offset < _highest
        || _urgentEnd > offset
        || ((NoDelay || IsClosed || _next == _unacknowledged) && (isLast || length >= _largestWindow / 2));

    private void CountAsSent(long offset, long end, TimeSpan now)
    {
        if (offset < _highest)
        {
            // Karn's algorithm: the ACK of something sent twice says nothing about the round trip.
            _timedEnd = NothingTimed;
            _repaired = Math.Max(_repaired, end);
            Retransmissions++;
        }
        else if (_timedEnd == NothingTimed)
        {
            _timedEnd = end;
            _timedAt = now;
        }

        _highest = Math.Max(_highest, end);
        _lastSent = now;
        if (offset > 0 && _window == 0)
        {
            // A probe is expected to be dropped, so it stays unsent and the persist timer repeats it.
            _timer.Set(SendTimer.Persist, now + ProbeInterval);
            _timedEnd = NothingTimed;
            return;
        }

        _next = Math.Max(_next, end);
        if (_timer.State != SendTimer.Retransmit)
            _timer.Set(SendTimer.Retransmit, now + _rto.Value);
    }
}
