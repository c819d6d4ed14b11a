using System.Net.Sockets;
using Conformance.Stack.Wire;

namespace Conformance.Stack.Tcp;

// SEGMENT ARRIVES, in the order of RFC 9293 section 3.10.7.
internal sealed partial class TcpConnection
{
    // The largest window scale that RFC 7323 section 2.3 allows.
    private const int MaxShift = 14;

    // A real peer needs one challenge ACK to put things right. Ten leave room for loss, and still give a flood little to echo.
    private const int ChallengesPerSecond = 10;

    // The last ICMP error since the peer acknowledged new data. If the connection times out, this is given as the reason.
    private SocketError? _lastSoftError;

    // The second in which a challenge ACK was last called for.
    private long _challengeSecond;

    // How many were called for in that second.
    private int _challenges;

    // Snd.Wind.Shift of RFC 7323: by how many bits the peer's window is shifted in a header.
    private int _peerShift;

    // The peer's segments are taken to be full when they are as large as any yet, and at least this large.
    private int _largestPayload = 256;

    /// <summary>The answer to a segment that belongs to no connection (section 3.10.7.1). Without bits, there is none.</summary>
    public static (uint Sequence, uint Acknowledgment, TcpBits Bits) ResetFor(in TcpHeader segment, int payloadLength)
    {
        if (segment.Has(TcpBits.Rst))
            return default;
        if (segment.Has(TcpBits.Ack))
            return (segment.Acknowledgment, 0, TcpBits.Rst);
        return (0, segment.Sequence + (uint)segment.SequenceLength(payloadLength), TcpBits.Rst | TcpBits.Ack);
    }

    public void Receive(in TcpHeader segment, ReadOnlySpan<byte> payload, TimeSpan now)
    {
        if (IsPredicted(segment))
            ReceivePredicted(segment, payload, now);
        else if (State == TcpState.Closed)
            _reset = ResetFor(segment, payload.Length);
        else if (State is TcpState.Listen or TcpState.SynSent)
            ReceiveUnsynchronized(segment, payload.Length, now);
        else
            ReceiveSynchronized(segment, payload, now);
    }

    /// <summary>
    /// An ICMP error about the segment with this sequence number (section 3.9.2.2). Only a refusal of our SYN ends the
    /// connection: later on, forging one would be too easy a way to cut it (RFC 5927 section 5.2).
    /// </summary>
    public void ReceiveError(SocketError error, uint sequence)
    {
        if (!_sender.IsInFlight(sequence))
            return;
        if (error == SocketError.ConnectionRefused && IsOpening)
        {
            End(error);
        }
        else
        {
            _lastSoftError = error;
            SoftError?.Invoke(error);
        }
    }

    /// <summary>Van Jacobson's header prediction: nearly every segment is the next in order, with only an ACK and data.</summary>
    private bool IsPredicted(in TcpHeader segment) =>
        State == TcpState.Established
        && (segment.Bits & ~TcpBits.Psh) == TcpBits.Ack
        && segment.Sequence == _receiver.NextSequence
        && segment.Options.SackCount == 0
        && _sender.IsPlausibleAck(_sender.OffsetOf(segment.Acknowledgment));

    /// <summary>What <see cref="ReceiveSynchronized"/> comes to for such a segment.</summary>
    private void ReceivePredicted(in TcpHeader segment, ReadOnlySpan<byte> payload, TimeSpan now)
    {
        var offset = _receiver.Next;
        var acknowledged = _sender.OffsetOf(segment.Acknowledgment);
        HearPeer(acknowledged, now);
        _sender.Acknowledge(acknowledged, offset, segment.Window << _peerShift, payload.IsEmpty, hasNewSack: _sacks ? false : null, now);
        if (!payload.IsEmpty)
            ReceiveText(offset, payload, fin: false, now);
    }

    private void HearPeer(long acknowledged, TimeSpan now)
    {
        _lastHeard = now;
        _keepAliveProbes = 0;
        if (_sender.IsNewAck(acknowledged))
            _lastSoftError = null;
    }

    private void ReceiveUnsynchronized(in TcpHeader segment, int payloadLength, TimeSpan now)
    {
        var acknowledged = _sender.OffsetOf(segment.Acknowledgment);
        if (segment.Has(TcpBits.Ack) && !_sender.IsNewAck(acknowledged))
        {
            _reset = ResetFor(segment, payloadLength);
        }
        else if (segment.Has(TcpBits.Rst))
        {
            if (segment.Has(TcpBits.Ack))
                End(SocketError.ConnectionRefused);
        }
        else if (segment.Has(TcpBits.Syn))
        {
            // Data on a SYN is left unacknowledged, so the peer sends it again.
            _scales &= segment.Options.WindowScale is not null;
            _sacks &= segment.Options.SackPermitted;
            _lastHeard = now;
            _peerShift = _scales ? Math.Min((int)segment.Options.WindowScale!, MaxShift) : 0;
            _receiver.Synchronize(segment.Sequence, _scales);
            _sender.SetPeerMss(segment.Options.Mss);
            AckNow();
            State = segment.Has(TcpBits.Ack) ? TcpState.Established : TcpState.SynReceived;
            if (State == TcpState.Established)
                _sender.Acknowledge(acknowledged, 0, segment.Window, isBare: false, hasNewSack: false, now);
            else
                _sender.RepeatSyn();
        }
    }

    private void ReceiveSynchronized(in TcpHeader segment, ReadOnlySpan<byte> payload, TimeSpan now)
    {
        var offset = _receiver.OffsetOf(segment.Sequence);
        var length = segment.SequenceLength(payload.Length);
        if (segment.Has(TcpBits.Rst))
        {
            ReceiveReset(offset, now);
        }
        else if (segment.Has(TcpBits.Syn))
        {
            ReceiveSyn(segment, offset, now);
        }
        else if (!_receiver.IsAcceptable(offset, length))
        {
            // A duplicate or a probe, whose sender needs to hear where we are. Bare ones are rationed, or two ends could go on for ever.
            if (length > 0)
                AckNow();
            else
                Challenge(now);
            if (State == TcpState.TimeWait && segment.Has(TcpBits.Fin) && offset + length == _receiver.Next)
                EnterTimeWait(now);
        }
        else if (segment.Has(TcpBits.Ack) && ReceiveAck(segment, offset, length, now))
        {
            if (segment.Has(TcpBits.Urg) && !_receiver.IsFinished && _receiver.MarkUrgent(offset + segment.UrgentPointer))
                UrgentData?.Invoke();
            if (length > 0)
                ReceiveText(offset, payload, segment.Has(TcpBits.Fin), now);
        }
    }

    private void ReceiveReset(long offset, TimeSpan now)
    {
        // RFC 5961 section 3: a reset must hit exactly, and a near miss is challenged.
        if (offset == _receiver.Next)
        {
            End(
                State switch
                {
                    TcpState.SynReceived => SocketError.ConnectionRefused,
                    TcpState.Closing or TcpState.LastAck or TcpState.TimeWait => null,
                    _ => SocketError.ConnectionReset,
                }
            );
        }
        else if (_receiver.InWindow(offset))
        {
            Challenge(now);
        }
    }

    private void ReceiveSyn(in TcpHeader segment, long offset, TimeSpan now)
    {
        if (State == TcpState.SynReceived && offset == 0)
        {
            // Either our SYN-ACK was lost, or this is the peer's SYN-ACK in a simultaneous open.
            if (segment.Has(TcpBits.Ack))
                ReceiveAck(segment, offset, 1, now);
            else
                _sender.RepeatSyn();
            AckNow();
        }
        else if (State == TcpState.SynReceived && passive && _receiver.InWindow(offset))
        {
            // Back to LISTEN, which for us is the listener that is still there.
            End(null);
        }
        else
        {
            Challenge(now);
        }
    }

    /// <summary>False means that the rest of the segment is dropped.</summary>
    private bool ReceiveAck(in TcpHeader segment, long offset, int length, TimeSpan now)
    {
        var acknowledged = _sender.OffsetOf(segment.Acknowledgment);
        if (State == TcpState.SynReceived)
        {
            if (!_sender.IsNewAck(acknowledged))
            {
                _reset = ResetFor(segment, 0);
                return false;
            }

            State = _sender.IsClosed ? TcpState.FinWait1 : TcpState.Established;
        }
        else if (!_sender.IsPlausibleAck(acknowledged))
        {
            Challenge(now);
            return false;
        }

        HearPeer(acknowledged, now);
        bool? hasNewSack = _sacks ? segment.Options.SackCount > 0 && _sender.TakeSack(segment.Options) : null;
        _sender.Acknowledge(
            acknowledged,
            offset,
            segment.Window << (segment.Has(TcpBits.Syn) ? 0 : _peerShift),
            isBare: length == 0,
            hasNewSack,
            now
        );
        if (_sender.FinAcknowledged && State == TcpState.FinWait1)
            EnterFinWait2();
        else if (_sender.FinAcknowledged && State == TcpState.Closing)
            EnterTimeWait(now);
        else if (_sender.FinAcknowledged && State == TcpState.LastAck)
            End(null);
        LimitOrphan(now);
        return State != TcpState.Closed;
    }

    private void ReceiveText(long offset, ReadOnlySpan<byte> payload, bool fin, TimeSpan now)
    {
        if (_receiver.IsFinished)
        {
            AckNow();
            return;
        }

        if (_orphaned && !payload.IsEmpty && offset + payload.Length > _receiver.Next)
        {
            Abort();
            return;
        }

        // RFC 5681 section 4.2: only plain data in order may wait for its ACK, and never more than two full segments of it.
        var isPlain = offset == _receiver.Next && !_receiver.HasHoles && payload.Length < _receiver.Window && !fin;
        var isBeyondGap = offset > _receiver.Next;
        _receiver.Accept(offset, payload, fin);
        _largestPayload = Math.Max(_largestPayload, payload.Length);
        _unacknowledgedBytes += payload.Length;
        var mayWait = isPlain && _unacknowledgedBytes < 2 * _largestPayload && !_receiver.IsFinished;
        if (isBeyondGap)
            _ackTimer.Set(AckTimer.Duplicate, TcpTimer.AtOnce);
        else if (!mayWait || _ackTimer.State == AckTimer.Duplicate)
            _ackTimer.Set(AckTimer.Immediate, TcpTimer.AtOnce);
        else if (_ackTimer.State == AckTimer.Idle)
            _ackTimer.Set(AckTimer.Delayed, now + settings.AckDelay);

        if (!_receiver.IsFinished)
            return;
        if (State == TcpState.Established)
            State = TcpState.CloseWait;
        else if (State == TcpState.FinWait1)
            State = TcpState.Closing;
        else
            EnterTimeWait(now);
    }

    /// <summary>RFC 5961 section 7: an ACK that a forger could provoke, so there is a limit to their rate.</summary>
    private void Challenge(TimeSpan now)
    {
        var second = now.Ticks / TimeSpan.TicksPerSecond;
        if (second != _challengeSecond)
        {
            _challengeSecond = second;
            _challenges = 0;
        }

        _challenges++;
        if (_challenges <= ChallengesPerSecond)
            AckNow();
    }

    private void EnterFinWait2()
    {
        State = TcpState.FinWait2;
        _closeTimer.Stop();
    }

    private void EnterTimeWait(TimeSpan now)
    {
        State = TcpState.TimeWait;
        _closeTimer.Set(CloseTimer.TimeWait, now + settings.TimeWait);
        _sender.Release();
        _receiver.Discard(unreadToo: false);
    }
}
