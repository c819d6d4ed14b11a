using Conformance.Harness.Tcp.Probe;
using Conformance.Stack.Simulation;
using static Conformance.Tests.Stacks.StackFault;

namespace Conformance.Tests.Stacks;

/// <summary>The tests that a segment has to pass, in the order of RFC 9293 section 3.10.7.4.</summary>
internal sealed partial class SmallConnection
{
    private bool _closedFirst;

    private Alarm KeepAlive => field ??= new Alarm(stack.Simulator, () => Send(_unacknowledged - 1, Control.A));

    public void Receive(Segment segment)
    {
        if (Has(EagerKeepAlives))
            KeepAlive.SetAfter(TimeSpan.FromSeconds(3));
        if (Has(TakesOptionsForData) && segment.Payload.Length > 0)
            segment = segment with { Payload = [.. segment.Options, .. segment.Payload] };
        if (State == SmallState.SynSent)
            ReceiveInSynSent(segment);
        else if (segment.Has(Control.R))
            ReceiveReset(segment);
        else if (segment.Has(Control.S))
            ReceiveSyn(segment);
        else if (!IsAcceptable(segment))
            ReceiveUnacceptable(segment);
        else if (segment.Has(Control.A))
            ReceiveAcceptable(segment);
        else if (Has(TakesDataWithoutAck))
            ReceiveText(segment);
    }

    /// <summary>How far a number lies beyond the one that we expect.</summary>
    private long Ahead(uint sequence)
    {
        if (Has(ComparesUnsigned))
            return (long)sequence - _receiveNext;
        if (Has(ComparesSigned))
            return (long)(int)sequence - (int)_receiveNext;
        var unusedBits = Has(Compares16Bits) ? 16 : Has(Compares31Bits) ? 1 : 0;
        return (int)(sequence - _receiveNext) << unusedBits >> unusedBits;
    }

    private bool IsAcceptable(Segment segment)
    {
        var ahead = Ahead(segment.Sequence);
        if (ahead < 0 && Has(DropsOverlaps))
            return false;
        // An ACK is taken at the window's very edge, even if the window is shut.
        return ahead <= Offered && (segment.IsBare ? ahead >= 0 : Ahead(segment.End) > 0);
    }

    private void ReceiveUnacceptable(Segment segment)
    {
        var isOld = Ahead(segment.Sequence) < 0;
        if (Has(UsesAckBeforeSequenceTest) && segment.Has(Control.A) && State == SmallState.Open)
            ReceiveAck(segment);
        if (Has(DeliversDuplicates) && isOld)
            Deliver(segment.Payload);
        if (segment.Has(Control.F) && (_hasPeersFin ? Has(CountsFinTwice) : Has(TakesAnyFin)))
            ReceiveFin();
        var isKeepAlive = Ahead(segment.Sequence) == -1 && segment.Payload.Length <= 1 && !segment.Has(Control.F);
        if (!Has(SilentOnUnacceptable) && !(isKeepAlive && Has(IgnoresKeepAlives)) && !(Offered == 0 && Has(SilentWhileFull)))
            Challenge(segment);
    }

    private void Challenge(Segment offender) =>
        Send(Has(ChallengeEchoesNumbers) ? offender.Sequence : _sendMax, Control.A);

    private void ReceiveSyn(Segment segment)
    {
        if (State == SmallState.SynReceived && segment.Sequence == _peersInitial && !segment.Has(Control.A))
        {
            if (!Has(NeverResendsSynAck))
                SendSyn();
        }
        else if (Has(AnySynResets))
        {
            Abort();
        }
        else if (!Has(SilentOnUnacceptable) || Ahead(segment.Sequence) is >= 0 and < ReceiveBuffer)
        {
            Challenge(segment);
        }
    }

    private void ReceiveReset(Segment segment)
    {
        var ahead = Ahead(segment.Sequence);
        var isInWindow = ahead >= 0 && ahead < Offered;
        var isOld = segment.Option(OptionWords.Timestamps) is { } stamps && _recentTimestamp.IsAfter(Octets.Four(stamps, 0));
        var isIgnored = (State == SmallState.SynReceived ? Has(HalfOpenIgnoresResets) : Has(IgnoresResets))
            || (segment.Has(Control.A) && Has(IgnoresResetsWithAck))
            || (Offered == 0 && Has(IgnoresResetsWhileFull))
            || (isOld && Has(TestsTimestampsOfResets));
        if (isIgnored)
            return;
        if (ahead == 0 || Has(TakesAnyReset) || (isInWindow && Has(TakesInexactResets)))
            EndByReset();
        else if (isInWindow || Has(AnswersOutsideResets))
            Challenge(segment);
    }

    private void EndByReset()
    {
        if (State == SmallState.SynReceived)
            LeakIf(LeaksHalfOpen);
        else if (State == SmallState.Open)
            LeakIf(LeaksOnReset);
        if (Early.Count > 0)
            LeakIf(LeaksEarlySegments);
        if (_hasPeersFin && _isClosing && State == SmallState.Open)
            LeakIf(LeaksOnResetInLastAck);
        if (_queue.Count > 1000)
            LeakIf(LeaksUnacknowledgedData);
        End();
    }

    private void ReceiveAcceptable(Segment segment)
    {
        var isHandshake = State == SmallState.SynReceived;
        if (isHandshake && !CompleteHandshake(segment))
            return;
        if (_usesTimestamps && segment.Option(OptionWords.Timestamps) is null && Has(AbortsWithoutTimestamps))
        {
            Abort();
            return;
        }

        if (!isHandshake && segment.Acknowledgment.IsAfter(_sendMax) && !Has(TakesFutureAcks))
        {
            Challenge(segment);
            return;
        }

        NoteTimestamp(segment);
        var hasOldAck = _unacknowledged.IsAfter(segment.Acknowledgment);
        ReceiveAck(isHandshake ? segment with { Acknowledgment = _sendNext } : segment);
        var isDropped = (isHandshake && (segment.Payload.Length > 0 ? Has(DropsDataInHandshake) : Has(DropsFinInHandshake)))
            || (hasOldAck && Has(DropsDataWithOldAck));
        if (State != SmallState.Closed && !isDropped)
            ReceiveText(segment);
        if (segment.IsBare && !isHandshake && Has(AcksAcks))
            SendAck();
        Output();
        FinishClosing();
    }

    private void FinishClosing()
    {
        if (State != SmallState.Open || !_hasPeersFin)
            return;
        var endsEarly = _closedFirst ? Has(SimultaneousCloseEnds) : Has(LastAckTakesAnyAck) && _finSends > 0 && _acksSinceFin > 0;
        if (!_isFinAcknowledged && !(endsEarly && _isClosing))
            return;
        if (_closedFirst && !Has(NoTimeWait))
        {
            State = SmallState.TimeWait;
            Timer.Cancel();
            Expiry.SetAfter(TimeSpan.FromMinutes(1));
        }
        else if (!Has(StaysInLastAck))
        {
            LeakIf(LeaksOnClose);
            End();
        }
    }
}
