using Conformance.Stack.Buffers;
using Conformance.Stack.Wire;

namespace Conformance.Stack.Tcp;

/// <summary>
/// The incoming half of a connection: reassembly and the window that we offer. Positions are 64-bit offsets from the
/// peer's SYN, so nothing here wraps. The names in capitals are those of RFC 9293 section 3.3.1.
/// </summary>
internal struct TcpReceiver(TcpSettings settings)
{
    // This bounds the memory and the work that a peer can cause. Data beyond further gaps is forgotten, and the peer sends it again.
    private const int MaxHoles = 64;

    // Beyond every position, so that it limits nothing.
    private const long NoFinYet = long.MaxValue;

    private ByteRing _ring = new();

    // What has arrived beyond a gap.
    private RangeSet? _outOfOrder;

    // Where the last segment that arrived beyond a gap starts.
    private long _latest;

    // IRS: the sequence number of the peer's SYN.
    private uint _initial;

    // Rcv.Wind.Shift of RFC 7323: by how many bits our window is shifted in a header.
    private int _shift;

    // RCV.BUFF of section 3.8.6.2.2: as much of the buffer as a header can announce.
    private int _capacity = Math.Min(settings.ReceiveBuffer, ushort.MaxValue);

    // The next position that the program will read.
    private long _read = 1;

    // The position after the data that has arrived in order. This is RCV.NXT until the FIN comes.
    private long _dataEnd = 1;

    // RCV.NXT + RCV.WND: the position after the last that we have offered to take.
    private long _rightEdge = 1 + Math.Min(settings.ReceiveBuffer, ushort.MaxValue);

    // The position of the peer's FIN, which may lie beyond a gap.
    private long _fin = NoFinYet;

    // RCV.UP: the position after the last urgent byte.
    private long _urgentEnd;

    /// <summary>RCV.NXT: the next position that we expect.</summary>
    public long Next => _dataEnd + (IsFinished ? 1 : 0);

    /// <summary>RCV.WND: how many bytes we will take from RCV.NXT on, as last announced.</summary>
    public int Window => (int)Math.Max(0, _rightEdge - Next);

    public readonly int Available => (int)(_dataEnd - _read);

    /// <summary>The bytes to read before the end of the urgent data is reached.</summary>
    public readonly long UrgentRemaining => Math.Max(0, _urgentEnd - _read);

    /// <summary>Every byte up to the peer's FIN has arrived.</summary>
    public readonly bool IsFinished => _fin == _dataEnd;

    public readonly bool HasHoles => _outOfOrder?.Count > 0;

    /// <summary>Reading has made room that is worth a segment of its own.</summary>
    public bool WantsUpdate => Window <= _capacity / 2 && !IsFinished && OfferedEdge - Next >= 2L * Window && OfferedEdge > _rightEdge;

    public uint NextSequence => _initial + (uint)Next;

    public readonly int BytesHeld => _ring.Capacity;

    /// <summary>The shift that lets a header announce the whole buffer (RFC 7323 section 2).</summary>
    public readonly byte WantedShift => (byte)Math.Clamp(32 - int.LeadingZeroCount(settings.ReceiveBuffer) - 16, 0, 14);

    // Silly window avoidance (RFC 9293 section 3.8.6.2.2): the edge moves only in useful steps.
    private readonly long OfferedEdge =>
        _read + _capacity - _rightEdge >= Math.Min(_capacity / 2, settings.Mss) ? _read + _capacity : _rightEdge;

    public void Synchronize(uint initialSequence, bool scales)
    {
        _initial = initialSequence;
        if (scales)
        {
            _shift = WantedShift;
            _capacity = settings.ReceiveBuffer;
        }
    }

    public long OffsetOf(uint sequence) => Next + (int)(sequence - NextSequence);

    /// <summary>The acceptability test of RFC 9293 section 3.10.7.4.</summary>
    public bool IsAcceptable(long offset, int length)
    {
        // A segment at the edge of a closed window still brings an ACK, a RST or a URG that counts (MUST-66).
        if (offset == Next)
            return true;
        return InWindow(offset) || (length > 0 && Window > 0 && offset < Next && offset + length > Next);
    }

    public bool InWindow(long offset) => offset >= Next && offset < Next + Window;

    /// <summary>Takes an urgent pointer. True means that it tells of more urgent data than was known.</summary>
    public bool MarkUrgent(long end)
    {
        var isNews = end > Math.Max(_urgentEnd, _read);
        _urgentEnd = Math.Max(_urgentEnd, end);
        return isNews;
    }

    /// <summary>Keeps the part of a segment that is new and inside the window.</summary>
    public void Accept(long offset, ReadOnlySpan<byte> payload, bool fin)
    {
        var start = Math.Max(offset, _dataEnd);
        var end = Math.Min(offset + payload.Length, Math.Min(_fin, _rightEdge));
        if (start > _dataEnd && !settings.Reassembly)
            return;
        if (fin && end == offset + payload.Length && end >= _dataEnd && _fin == NoFinYet)
            _fin = end;
        if (start >= end)
            return;

        _ring.Write(_read, start, payload[(int)(start - offset)..(int)(end - offset)]);
        if (start > _dataEnd)
        {
            _latest = start;
            _outOfOrder ??= new RangeSet(MaxHoles);
            _outOfOrder.Add(start, end);
        }
        else
        {
            _dataEnd = HasHoles ? Math.Min(_outOfOrder!.TakeFrom(end), _fin) : end;
        }
    }

    /// <summary>The window to put in an outgoing segment. It is a promise, so the edge never moves back. A SYN's is not scaled.</summary>
    public ushort Announce(bool onSyn)
    {
        if (onSyn)
            return (ushort)Window;
        _rightEdge = OfferedEdge;
        return (ushort)Math.Min(Window >> _shift, ushort.MaxValue);
    }

    /// <summary>RFC 2018 section 4: the block with the latest segment comes first.</summary>
    public readonly void DescribeHoles(ref TcpOptions options)
    {
        for (var pass = 0; pass < 2; pass++)
        {
            for (var i = _outOfOrder!.Count - 1; i >= 0 && options.SackCount < TcpOptions.MaxSackBlocks; i--)
            {
                var range = _outOfOrder[i];
                var holdsLatest = range.Start <= _latest && _latest < range.End;
                if (holdsLatest == (pass == 0))
                    options.AddSack(new SackBlock(_initial + (uint)range.Start, _initial + (uint)range.End));
            }
        }
    }

    public int Read(Span<byte> destination)
    {
        var count = Math.Min(destination.Length, Available);
        _ring.Read(_read, destination[..count]);
        _read += count;
        if (_read == _dataEnd && !HasHoles)
            _ring.Release();
        return count;
    }

    /// <summary>Drops what has come out of order and, if <paramref name="unreadToo"/>, all that is unread.</summary>
    public void Discard(bool unreadToo)
    {
        _outOfOrder?.Clear();
        if (unreadToo)
            _read = _dataEnd;
        if (Available == 0)
            _ring.Release();
    }
}
