using System.Runtime.InteropServices;
using Conformance.Stack.Buffers;
using Conformance.Stack.Wire;

namespace Conformance.Stack.Tcp;

/// <summary>
/// The outgoing half of a connection: what is queued, and what may be sent now. Positions are 64-bit offsets, with our
/// SYN at 0 and the FIN after the last byte.
/// </summary>
[StructLayout(LayoutKind.Auto)]
internal partial struct TcpSender(TcpSettings settings, uint initialSequence)
{
    private const int DefaultMss = 536,
        SmallestMss = 16;

    // How long a small window may hold data back (RFC 9293 section 3.8.6.2.1).
    private static readonly TimeSpan OverrideTimeout = TimeSpan.FromMilliseconds(200);

    private ByteRing _ring = new();
    private RetransmissionTimeout _rto = new(settings);
    private NewReno _congestion = new(DefaultMss);
    private long _unacknowledged,
        _next,
        _highest,
        _end = 1,
        _urgentEnd;
    private int _window,
        _mss = DefaultMss;
    private TimeSpan _lastSent;

    public bool NoDelay { get; set; } = !settings.Nagle;

    public bool IsClosed { get; private set; }

    public readonly bool FinAcknowledged => _unacknowledged > _end;

    /// <summary>All that was queued has been acknowledged.</summary>
    public readonly bool IsIdle => _unacknowledged >= _end + (IsClosed ? 1 : 0);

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
        (offset, length, bits) = (_next, 0, TcpBits.Syn);
        if (offset > 0)
        {
            var isForced = _persistIsDue;
            _persistIsDue = false;
            var usable = TakeRepair(ref offset) ?? Usable(isForced, now);
            if (_unacknowledged == 0 || offset > _end || (offset == _end && !IsClosed))
                return false;
            length = (int)Math.Clamp(Math.Min(_end - offset, usable), 0, _mss);
            var isLast = offset + length == _end;
            bits =
                (isLast && length > 0 ? TcpBits.Psh : 0)
                | (isLast && IsClosed && usable > length ? TcpBits.Fin : 0)
                | (_urgentEnd > offset ? TcpBits.Urg : 0);
            if ((bits & TcpBits.Fin) == 0 && !(length > 0 && (isForced || IsWorthSending(offset, length, isLast))))
            {
                if (_next == _unacknowledged && _persistAt == TimeSpan.MaxValue)
                    _persistAt = now + (_window == 0 ? ProbeInterval : OverrideTimeout);
                return false;
            }
        }

        CountAsSent(offset, offset + length + ((bits & (TcpBits.Syn | TcpBits.Fin)) != 0 ? 1 : 0), now);
        return true;
    }

    /// <summary>Points at the byte after the urgent data (MUST-62), or as far towards it as a header can.</summary>
    public readonly ushort UrgentPointerFor(long offset) => (ushort)Math.Clamp(_urgentEnd - offset, 0, ushort.MaxValue);

    public readonly void CopyPayload(long offset, Span<byte> destination) => _ring.Read(offset, destination);

    public void Release()
    {
        _retransmitAt = _persistAt = TimeSpan.MaxValue;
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
        // Karn's algorithm: the ACK of something sent twice says nothing about the round trip.
        if (offset < _highest)
            (_timedEnd, _repaired, Retransmissions) = (0, Math.Max(_repaired, end), Retransmissions + 1);
        else if (_timedEnd == 0)
            (_timedEnd, _timedAt) = (end, now);
        (_highest, _lastSent, _persistAt) = (Math.Max(_highest, end), now, TimeSpan.MaxValue);
        if (offset > 0 && _window == 0)
        {
            // A probe is expected to be dropped, so it stays unsent and the persist timer repeats it.
            (_persistAt, _timedEnd) = (now + ProbeInterval, 0);
            return;
        }

        _next = Math.Max(_next, end);
        if (_retransmitAt == TimeSpan.MaxValue)
            _retransmitAt = now + _rto.Value;
    }
}
