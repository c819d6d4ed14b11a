using System.Net.Sockets;
using Conformance.Stack.Wire;

namespace Conformance.Stack.Tcp;

/// <summary>
/// One connection's state machine (RFC 9293). It does no I/O: the owner gives it segments, user calls and the time,
/// then takes what <see cref="TryDispatch"/> yields and calls again by <see cref="Deadline"/>.
/// </summary>
internal sealed partial class TcpConnection(TcpSettings settings, uint initialSequence, bool passive)
{
    private readonly TcpSender _sender = new(settings, initialSequence);
    private readonly TcpReceiver _receiver = new(settings);
    private TimeSpan _expiresAt = TimeSpan.MaxValue;
    private TcpHeader? _reset;
    private bool _ackDue, _orphaned;

    public TcpState State { get; private set; } = passive ? TcpState.Listen : TcpState.SynSent;

    /// <summary>Why the connection ended, unless it ended in good order.</summary>
    public SocketError? Error { get; private set; }

    public bool IsOpening => State is TcpState.Listen or TcpState.SynSent or TcpState.SynReceived;

    /// <summary>A read would return data, the end of the stream or an error.</summary>
    public bool IsReadable => _receiver.Available > 0 || _receiver.IsFinished || State == TcpState.Closed;

    public bool AcceptsWrites => !_sender.IsClosed && State != TcpState.Closed;

    /// <summary>A write would take some bytes or fail.</summary>
    public bool IsWritable => !AcceptsWrites || _sender.Room > 0;

    public TimeSpan Deadline => _sender.Deadline < _expiresAt ? _sender.Deadline : _expiresAt;

    /// <summary>SEND: queues as many bytes as fit, and returns their number.</summary>
    public int Write(ReadOnlySpan<byte> bytes, bool urgent = false) => AcceptsWrites ? _sender.Write(bytes, urgent) : 0;

    /// <summary>RECEIVE: takes bytes that have arrived in order. Urgent bytes stay in line.</summary>
    public int Read(Span<byte> destination)
    {
        var count = _receiver.Read(destination);
        _ackDue |= count > 0 && _receiver.WantsUpdate;
        return count;
    }

    /// <summary>CLOSE: sends a FIN after the queued data. The peer may go on sending.</summary>
    public void Close()
    {
        _sender.Close();
        if (State is TcpState.Listen or TcpState.SynSent)
            End(null);
        else if (State == TcpState.Established)
            State = TcpState.FinWait1;
        else if (State == TcpState.CloseWait)
            State = TcpState.LastAck;
    }

    /// <summary>Closes for a program that will read no more. Data that it misses is reported by a reset (SHLD-3).</summary>
    public void Orphan(TimeSpan now)
    {
        _orphaned = true;
        if (_receiver.Available > 0)
            Abort();
        _receiver.Release();
        Close();
        if (State == TcpState.FinWait2)
            _expiresAt = now + settings.OrphanTimeout;
    }

    /// <summary>ABORT: drops everything and tells the peer.</summary>
    public void Abort()
    {
        if (State is not (TcpState.Closed or TcpState.Listen or TcpState.SynSent or TcpState.TimeWait))
        {
            _reset = new TcpHeader
            {
                Sequence = _sender.BareSequence,
                Acknowledgment = _receiver.NextSequence,
                Bits = TcpBits.Rst | TcpBits.Ack,
            };
        }

        End(Error ?? SocketError.ConnectionAborted);
    }

    /// <summary>Yields the next segment to send, without its ports. Its payload goes after the header's place in the buffer.</summary>
    public bool TryDispatch(TimeSpan now, Span<byte> segment, out TcpHeader header, out int payloadLength)
    {
        (header, payloadLength) = (default, 0);
        if (_expiresAt <= now)
            End(null);
        else if (_sender.Deadline <= now && !_sender.OnDeadline(now))
            End(SocketError.TimedOut);

        if (_reset is { } reset)
        {
            (header, _reset) = (reset, null);
            return true;
        }

        if (State is TcpState.Closed or TcpState.Listen)
            return false;
        if (_sender.TryNext(now, out var offset, out var length, out var bits))
        {
            (header.Sequence, header.Bits, payloadLength) = (_sender.SequenceOf(offset), bits, length);
            header.Mss = header.Has(TcpBits.Syn) ? (ushort)settings.Mss : null;
            header.UrgentPointer = header.Has(TcpBits.Urg) ? _sender.UrgentPointerFor(offset) : default;
            _sender.CopyPayload(offset, segment.Slice(header.Length, length));
        }
        else if (_ackDue)
        {
            header.Sequence = _sender.BareSequence;
        }
        else
        {
            return false;
        }

        if (State != TcpState.SynSent)
            (header.Acknowledgment, header.Bits) = (_receiver.NextSequence, header.Bits | TcpBits.Ack);
        header.Window = _receiver.Announce();
        _ackDue = false;
        return true;
    }

    private void End(SocketError? error)
    {
        (State, Error, _expiresAt) = (TcpState.Closed, Error ?? error, TimeSpan.MaxValue);
        _sender.Release();
    }
}
