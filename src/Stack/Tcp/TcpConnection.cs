using System.Net.Sockets;
using Conformance.Stack.Wire;

namespace Conformance.Stack.Tcp;

/// <summary>
/// One connection's state machine (RFC 9293). It does no I/O: the owner gives it segments, user calls and the time,
/// then takes what <see cref="TryDispatch"/> yields and calls again by <see cref="Deadline"/>.
/// </summary>
internal sealed partial class TcpConnection(TcpSettings settings, uint initialSequence, bool passive)
{
    /// <summary>The shortest default that MUST-28 allows.</summary>
    public static readonly TimeSpan DefaultKeepAlive = TimeSpan.FromHours(2);

    // R1 of section 3.8.3, at the least that SHLD-10 recommends.
    private const int TimeoutsBeforeWarning = 3;

    // One lost probe must not end a connection (MUST-29). The number and the interval are the defaults of Linux.
    private const int MaxKeepAliveProbes = 9;
    private static readonly TimeSpan KeepAliveInterval = TimeSpan.FromSeconds(75);

    // Structs, so that a connection is one piece of memory and a segment meets fewer cache misses.
    private TcpSender _sender = new(settings, initialSequence);
    private TcpReceiver _receiver = new(settings);
    private TcpTimer<AckTimer> _ackTimer = new();
    private TcpTimer<CloseTimer> _closeTimer = new();

    // The reset that goes out next, if it has any bits.
    private (uint Sequence, uint Acknowledgment, TcpBits Bits) _reset;

    // The program has closed its socket and will read no more.
    private bool _orphaned;

    // Whether we offer window scaling and, once the peer's SYN has come, whether both sides do.
    private bool _scales = settings.WindowScaling;

    // The same for selective acknowledgments.
    private bool _sacks = settings.Sack;

    // The bytes that have arrived since we last sent an ACK.
    private int _unacknowledgedBytes;

    // When the peer was last heard from. The keep-alive deadline is worked out from this.
    private TimeSpan _lastHeard;

    // The keep-alive probes sent since then.
    private int _keepAliveProbes;

    // The next segment without data is to be a keep-alive probe.
    private bool _keepAliveIsDue;

    /// <summary>Raised with the old state and the new.</summary>
    public event Action<TcpState, TcpState>? StateChanged;

    /// <summary>Raised for trouble that does not end the connection (MUST-47): an ICMP error, or many timeouts in a row.</summary>
    public event Action<SocketError>? SoftError;

    /// <summary>Raised when the peer tells of new urgent data (MUST-32).</summary>
    public event Action? UrgentData;

    public TcpState State
    {
        get;
        private set
        {
            var old = field;
            field = value;
            if (old != value)
                StateChanged?.Invoke(old, value);
        }
    } = passive ? TcpState.Listen : TcpState.SynSent;

    /// <summary>Why the connection ended, unless it ended in good order.</summary>
    public SocketError? Error { get; private set; }

    /// <summary>Turns Nagle's algorithm off.</summary>
    public bool NoDelay
    {
        get => _sender.NoDelay;
        set => _sender.NoDelay = value;
    }

    /// <summary>How long the connection may be silent before it is probed. Null, the default, means for ever.</summary>
    public TimeSpan? KeepAlive { get; set; }

    /// <inheritdoc cref="TcpSettings.MaxRetransmissions"/>
    public int MaxRetransmissions { get; set; } = settings.MaxRetransmissions;

    /// <inheritdoc cref="TcpReceiver.UrgentRemaining"/>
    public long UrgentRemaining => _receiver.UrgentRemaining;

    public int Retransmissions => _sender.Retransmissions;

    /// <summary>Something that it has sent will be sent again unless it is acknowledged.</summary>
    public bool AwaitsAck => _sender.AwaitsAck;

    /// <summary>The memory of its buffers.</summary>
    public int BytesHeld => _sender.BytesHeld + _receiver.BytesHeld;

    public bool IsOpening => State is TcpState.Listen or TcpState.SynSent or TcpState.SynReceived;

    /// <summary>A read would return data, the end of the stream or an error.</summary>
    public bool IsReadable => _receiver.Available > 0 || _receiver.IsFinished || State == TcpState.Closed;

    /// <summary>The peer's FIN has come, so all its data has too, whatever happened afterwards.</summary>
    public bool HasWholeStream => _receiver.IsFinished;

    public bool AcceptsWrites => !_sender.IsClosed && State != TcpState.Closed;

    /// <summary>The bytes that a write would take.</summary>
    public int Room => AcceptsWrites ? _sender.Room : 0;

    /// <summary>When the first of its timers runs out, or <see cref="TcpTimer.Never"/>.</summary>
    public TimeSpan Deadline
    {
        get
        {
            var first = Earlier(Earlier(_sender.Deadline, _closeTimer.Deadline), _ackTimer.Deadline);
            return KeepAlive is null ? first : Earlier(first, KeepAliveAt);
        }
    }

    private TimeSpan KeepAliveAt =>
        KeepAlive is { } idle && _sender.IsIdle && State is TcpState.Established or TcpState.CloseWait or TcpState.FinWait2
            ? _lastHeard + idle + KeepAliveInterval * _keepAliveProbes
            : TcpTimer.Never;

    /// <summary>SEND: queues as many bytes as fit, and returns their number.</summary>
    public int Write(ReadOnlySpan<byte> bytes, bool urgent = false) => AcceptsWrites ? _sender.Write(bytes, urgent) : 0;

    /// <summary>RECEIVE: takes bytes that have arrived in order. Urgent bytes stay in line.</summary>
    public int Read(Span<byte> destination)
    {
        var count = _receiver.Read(destination);
        if (count > 0 && State != TcpState.Closed && _receiver.WantsUpdate)
            AckNow();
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
        _receiver.Discard(unreadToo: true);
        Close();
        LimitOrphan(now);
    }

    /// <summary>ABORT: drops everything and tells the peer.</summary>
    public void Abort() => Abort(SocketError.ConnectionAborted);

    /// <summary>Ends the connection without telling the peer.</summary>
    public void Forget() => End(SocketError.ConnectionAborted);

    /// <summary>A quick test for the usual case. If true, <see cref="TryDispatch"/> would do nothing.</summary>
    public bool IsQuiet(TimeSpan now) => _sender.HasSentAll && Deadline > now && _reset.Bits == 0 && !_keepAliveIsDue;

    /// <summary>Yields the next segment to send, without its ports. Its payload goes after the header's place in the buffer.</summary>
    public bool TryDispatch(TimeSpan now, Span<byte> segment, out TcpHeader header, out int payloadLength)
    {
        header = default;
        payloadLength = 0;
        if (Deadline <= now)
            RunTimers(now);
        if (_reset.Bits != 0)
        {
            header.Sequence = _reset.Sequence;
            header.Acknowledgment = _reset.Acknowledgment;
            header.Bits = _reset.Bits;
            _reset = default;
            return true;
        }

        if (State is TcpState.Closed or TcpState.Listen)
            return false;
        var maySendData = !_sender.HasSentAll && _ackTimer.State != AckTimer.Duplicate;
        if (maySendData && _sender.TryNext(now, out var offset, out var length, out var bits))
        {
            header.Sequence = _sender.SequenceOf(offset);
            header.Bits = bits;
            payloadLength = length;
            if (header.Has(TcpBits.Syn))
            {
                header.Options = new TcpOptions
                {
                    Mss = (ushort)settings.Mss,
                    WindowScale = _scales ? _receiver.WantedShift : null,
                    SackPermitted = _sacks,
                };
            }

            if (header.Has(TcpBits.Urg))
                header.UrgentPointer = _sender.UrgentPointerFor(offset);
            _sender.CopyPayload(offset, segment.Slice(header.Length, length));
        }
        else if (_ackTimer.HasExpired(now) || _keepAliveIsDue)
        {
            header.Sequence = _keepAliveIsDue ? _sender.KeepAliveSequence : _sender.BareSequence;
            if (_sacks && _receiver.HasHoles)
                _receiver.DescribeHoles(ref header.Options);
        }
        else
        {
            return false;
        }

        if (State != TcpState.SynSent)
        {
            header.Acknowledgment = _receiver.NextSequence;
            header.Bits |= TcpBits.Ack;
        }

        header.Window = _receiver.Announce(header.Has(TcpBits.Syn));
        _ackTimer.Stop();
        _keepAliveIsDue = false;
        _unacknowledgedBytes = 0;
        return true;
    }

    private static TimeSpan Earlier(TimeSpan one, TimeSpan other) => new(Math.Min(one.Ticks, other.Ticks));

    private void RunTimers(TimeSpan now)
    {
        if (_closeTimer.HasExpired(now))
        {
            if (_closeTimer.State == CloseTimer.TimeWait)
                End(null);
            else
                Abort(SocketError.TimedOut);
        }
        else if (_sender.Deadline <= now)
        {
            _sender.OnDeadline();
            if (_sender.Timeouts > MaxRetransmissions)
                Abort(_lastSoftError ?? SocketError.TimedOut);
            else if (_sender.Timeouts == TimeoutsBeforeWarning)
                SoftError?.Invoke(SocketError.TimedOut);
        }
        else if (KeepAliveAt <= now)
        {
            if (_keepAliveProbes == MaxKeepAliveProbes)
                Abort(SocketError.TimedOut);
            _keepAliveProbes++;
            _keepAliveIsDue = true;
        }
    }

    /// <summary>With nobody left to abort it, a connection must not wait for ever on a FIN or on a closed window.</summary>
    private void LimitOrphan(TimeSpan now)
    {
        if (!_orphaned || State is TcpState.Closed or TcpState.TimeWait)
            return;
        var isWaiting = State == TcpState.FinWait2 || (_sender.IsWindowClosed && !IsOpening);
        if (!isWaiting)
            _closeTimer.Stop();
        else if (_closeTimer.State == CloseTimer.Idle)
            _closeTimer.Set(CloseTimer.Orphan, now + settings.OrphanTimeout);
    }

    private void AckNow()
    {
        if (_ackTimer.State != AckTimer.Duplicate)
            _ackTimer.Set(AckTimer.Immediate, TcpTimer.AtOnce);
    }

    private void Abort(SocketError error)
    {
        if (State is not (TcpState.Closed or TcpState.Listen or TcpState.SynSent or TcpState.TimeWait))
            _reset = (_sender.BareSequence, _receiver.NextSequence, TcpBits.Rst | TcpBits.Ack);
        End(error);
    }

    private void End(SocketError? error)
    {
        Error ??= error;
        _closeTimer.Stop();
        _ackTimer.Stop();
        _sender.Release();
        _receiver.Discard(unreadToo: false);
        State = TcpState.Closed;
    }
}
