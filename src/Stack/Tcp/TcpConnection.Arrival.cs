using System.Net.Sockets;
using Conformance.Stack.Wire;

namespace Conformance.Stack.Tcp;

// SEGMENT ARRIVES, in the order of RFC 9293 section 3.10.7.
internal sealed partial class TcpConnection
{
    /// <summary>The answer to a segment that belongs to no connection (section 3.10.7.1).</summary>
    public static TcpHeader? ResetFor(in TcpHeader segment, int payloadLength)
    {
        if (segment.Has(TcpBits.Rst))
            return null;
        return segment.Has(TcpBits.Ack)
            ? new TcpHeader { Sequence = segment.Acknowledgment, Bits = TcpBits.Rst }
            : new TcpHeader { Acknowledgment = segment.Sequence + (uint)segment.SequenceLength(payloadLength), Bits = TcpBits.Rst | TcpBits.Ack };
    }

    public void Receive(in TcpHeader segment, ReadOnlySpan<byte> payload, TimeSpan now)
    {
        if (State == TcpState.Closed)
            _reset = ResetFor(segment, payload.Length);
        else if (State is TcpState.Listen or TcpState.SynSent)
            ReceiveUnsynchronized(segment, payload.Length, now);
        else
            ReceiveSynchronized(segment, payload, now);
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
            _receiver.Synchronize(segment.Sequence);
            _sender.SetPeerMss(segment.Mss);
            (State, _ackDue) = (segment.Has(TcpBits.Ack) ? TcpState.Established : TcpState.SynReceived, true);
            if (State == TcpState.Established)
                _sender.Acknowledge(acknowledged, 0, segment.Window, isBare: false, now);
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
            ReceiveReset(offset);
        }
        else if (State == TcpState.SynReceived && offset == 0 && segment.Has(TcpBits.Syn))
        {
            // Either our SYN-ACK was lost, or this is the peer's SYN-ACK in a simultaneous open.
            if (segment.Has(TcpBits.Ack))
                ReceiveAck(segment, offset, length, now);
            else
                _sender.RepeatSyn();
            _ackDue = true;
        }
        else if (segment.Has(TcpBits.Syn) || !_receiver.IsAcceptable(offset, length))
        {
            // A challenge (RFC 5961 section 4), or a duplicate whose sender needs to hear where we are.
            _ackDue = true;
            if (State == TcpState.TimeWait && segment.Has(TcpBits.Fin) && offset + length == _receiver.Next)
                EnterTimeWait(now);
        }
        else if (segment.Has(TcpBits.Ack) && ReceiveAck(segment, offset, length, now) && length > 0)
        {
            ReceiveText(offset, payload, segment.Has(TcpBits.Fin), now);
        }
    }

    private void ReceiveReset(long offset)
    {
        // RFC 5961 section 3: a reset must hit exactly, and a near miss is challenged.
        if (offset != _receiver.Next)
            _ackDue |= _receiver.InWindow(offset);
        else if (State == TcpState.SynReceived)
            End(SocketError.ConnectionRefused);
        else
            End(State is TcpState.Closing or TcpState.LastAck or TcpState.TimeWait ? null : SocketError.ConnectionReset);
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
            _ackDue = true;
            return false;
        }

        _sender.Acknowledge(acknowledged, offset, segment.Window, isBare: length == 0, now);
        if (!_sender.FinAcknowledged)
            return true;
        if (State == TcpState.FinWait1)
            (State, _expiresAt) = (TcpState.FinWait2, _orphaned ? now + settings.OrphanTimeout : TimeSpan.MaxValue);
        else if (State == TcpState.Closing)
            EnterTimeWait(now);
        else if (State == TcpState.LastAck)
            End(null);
        return State != TcpState.Closed;
    }

    private void ReceiveText(long offset, ReadOnlySpan<byte> payload, bool fin, TimeSpan now)
    {
        _ackDue = true;
        if (_receiver.IsFinished)
            return;
        if (_orphaned && !payload.IsEmpty && offset + payload.Length > _receiver.Next)
        {
            Abort();
            return;
        }

        _receiver.Accept(offset, payload, fin);
        if (!_receiver.IsFinished)
            return;
        if (State == TcpState.Established)
            State = TcpState.CloseWait;
        else if (State == TcpState.FinWait1)
            State = TcpState.Closing;
        else
            EnterTimeWait(now);
    }

    private void EnterTimeWait(TimeSpan now)
    {
        (State, _expiresAt) = (TcpState.TimeWait, now + settings.TimeWait);
        _sender.Release();
    }
}
