namespace Conformance.Stack.Tcp;

/// <summary>
/// The incoming half of a connection: reassembly and the window that we offer. Positions are 64-bit offsets from the
/// peer's SYN, so nothing here wraps.
/// </summary>
internal sealed class TcpReceiver(TcpSettings settings)
{
    private const int MaxHoles = 64;

    private readonly ByteRing _ring = new();
    private readonly RangeSet _outOfOrder = new(MaxHoles);
    private uint _initial;
    private long _read = 1, _dataEnd = 1, _rightEdge = 1 + settings.ReceiveBuffer;
    private long? _fin;

    /// <summary>RCV.NXT.</summary>
    public long Next => _dataEnd + (IsFinished ? 1 : 0);

    /// <summary>RCV.WND, as last announced.</summary>
    public int Window => (int)Math.Max(0, _rightEdge - Next);

    public int Available => (int)(_dataEnd - _read);

    /// <summary>Every byte up to the peer's FIN has arrived.</summary>
    public bool IsFinished => _fin == _dataEnd;

    /// <summary>Reading has made room that is worth a segment of its own.</summary>
    public bool WantsUpdate => !IsFinished && OfferedEdge > _rightEdge && Window <= settings.ReceiveBuffer / 2;

    public uint NextSequence => _initial + (uint)Next;

    // Silly window avoidance (RFC 9293 section 3.8.6.2.2): the edge moves only in useful steps.
    private long OfferedEdge => _read + settings.ReceiveBuffer - _rightEdge >= Math.Min(settings.ReceiveBuffer / 2, settings.Mss)
        ? _read + settings.ReceiveBuffer
        : _rightEdge;

    public void Synchronize(uint initialSequence) => _initial = initialSequence;

    public long OffsetOf(uint sequence) => Next + (int)(sequence - NextSequence);

    /// <summary>The acceptability test of RFC 9293 section 3.10.7.4.</summary>
    public bool IsAcceptable(long offset, int length)
    {
        // A segment at the edge of a closed window still brings an ACK or a RST that counts (MUST-66).
        if (offset == Next)
            return true;
        return InWindow(offset) || (length > 0 && Window > 0 && offset < Next && offset + length > Next);
    }

    public bool InWindow(long offset) => offset >= Next && offset < Next + Window;

    /// <summary>Keeps the part of a segment that is new and inside the window.</summary>
    public void Accept(long offset, ReadOnlySpan<byte> payload, bool fin)
    {
        var (start, end) = (Math.Max(offset, _dataEnd), Math.Min(offset + payload.Length, _fin ?? _rightEdge));
        if (fin && end == offset + payload.Length && end >= _dataEnd)
            _fin ??= end;
        if (start >= end)
            return;

        _ring.Write(_read, start, payload[(int)(start - offset)..(int)(end - offset)]);
        if (start > _dataEnd)
            _outOfOrder.Add(start, end);
        else
            _dataEnd = _outOfOrder.IsEmpty ? end : Math.Min(_outOfOrder.TakeFrom(end), _fin ?? long.MaxValue);
    }

    /// <summary>The window to put in an outgoing segment. It is a promise, so the edge never moves back.</summary>
    public ushort Announce()
    {
        _rightEdge = OfferedEdge;
        return (ushort)Window;
    }

    public int Read(Span<byte> destination)
    {
        var count = Math.Min(destination.Length, Available);
        _ring.Read(_read, destination[..count]);
        _read += count;
        return count;
    }

    /// <summary>Drops what is unread and frees the memory.</summary>
    public void Release()
    {
        _read = _dataEnd;
        _ring.Release();
    }
}
