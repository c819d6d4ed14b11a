using Conformance.Harness.Tcp.Probe;
using static Conformance.Tests.Stacks.StackFault;

namespace Conformance.Tests.Stacks;

/// <summary>The handshake, and the options that it agrees.</summary>
internal sealed partial class SmallConnection
{
    private uint _initial;
    private uint _peersInitial;
    private int _mss = SynTerms.DefaultMss;
    private int? _shift;
    private bool _usesSack;
    private bool _usesTimestamps;
    private uint _recentTimestamp;

    public void Answer(Segment syn)
    {
        State = SmallState.SynReceived;
        Agree(syn);
        SendSyn();
        if (Has(ImpatientHandshake))
            Expiry.SetAfter(TimeSpan.FromSeconds(2.5));
    }

    /// <summary>Ends the connection if a SYN may take its place.</summary>
    public bool MakesWayFor(Segment segment)
    {
        var isReplaced = State switch
        {
            SmallState.TimeWait => segment.Sequence.IsAfter(_receiveNext) || Has(AnySynEndsTimeWait),
            SmallState.SynReceived => Has(RepeatedSynStartsAnew),
            _ => false,
        };
        if (segment.Flags == Control.S && isReplaced)
            End();
        return State == SmallState.Closed;
    }

    private void Agree(Segment syn)
    {
        _peersInitial = syn.Sequence;
        _receiveNext = syn.Sequence + 1;
        _receiveEdge = _receiveNext + ReceiveBuffer;
        _peersWindow = syn.Window;
        var isMssSeen = !Has(ReadsOnlyFirstOption) || syn.Options is [OptionWords.Mss, ..];
        if (isMssSeen && syn.Option(OptionWords.Mss) is { } size)
            _mss = Math.Clamp((int)Octets.Two(size, 0), 64, Has(ExceedsItsLink) ? 9000 : SynTerms.LargestPayload);
        else if (Has(AssumesEthernetMss))
            _mss = SynTerms.LargestPayload;
        _mss = Has(IgnoresMss) ? SynTerms.LargestPayload : _mss;
        if (Has(HasNoExtensions) || State == SmallState.SynSent)
            return;
        _shift = syn.Option(OptionWords.WindowScale) is [var shift] ? Math.Min((int)shift, 14) : null;
        _usesSack = syn.Option(OptionWords.SackPermitted) is not null || Has(SacksUnasked);
        NoteTimestamp(syn);
    }

    private void NoteTimestamp(Segment segment)
    {
        if (segment.Option(OptionWords.Timestamps) is not { } stamps)
            return;
        _usesTimestamps |= segment.Has(Control.S) || Has(TakesUpTimestampsLate);
        var isInOrder = !segment.Sequence.IsAfter(_lastAckSent) && !Has(EchoesFirstTimestamp);
        if (segment.Has(Control.S) || isInOrder || Has(EchoesLatestTimestamp))
            _recentTimestamp = Octets.Four(stamps, 0);
    }

    private void SendSyn()
    {
        if (_sendMax == _unacknowledged)
        {
            _initial = stack.NewInitialSequence();
            _unacknowledged = _initial;
            _sendNext = _initial + 1;
            _sendMax = _sendNext;
            _timeout = TimeSpan.FromSeconds(Has(HastyFirstTimeout) ? 0.2 : 1);
        }

        List<byte> options = Has(NamesNoMss) ? [] : [OptionWords.Mss, 4, .. Octets.Two(SynTerms.LargestPayload)];
        if ((_shift is not null && !Has(ScalesWithoutAgreeing)) || Has(AlwaysOffersExtensions))
            options.AddRange([1, OptionWords.WindowScale, 3, 0]);
        if (_usesSack && !Has(SacksUnasked))
            options.AddRange([1, 1, OptionWords.SackPermitted, 2]);
        if (!_usesTimestamps && Has(AlwaysOffersExtensions))
            options.AddRange([1, 1, OptionWords.Timestamps, 10, 0, 0, 0, 1, 0, 0, 0, 0]);
        Send(_initial, State == SmallState.SynSent ? Control.S : Control.S | Control.A, options: [.. options]);
        var isTimed = State == SmallState.SynSent ? !Has(NeverResendsSyn) : !Has(NoTimerForSynAck) && !Has(NeverResendsSynAck);
        if (isTimed && !Timer.IsSet)
            Timer.SetAfter(_timeout);
    }

    private void ReceiveInSynSent(Segment segment)
    {
        var isAcknowledged = segment.Has(Control.A) && (segment.Acknowledgment == _sendNext || Has(ConnectTakesAnyAck));
        if (segment.Has(Control.R))
        {
            if (isAcknowledged ? !Has(ConnectIgnoresReset) : Has(ConnectTakesAnyReset))
                End();
        }
        else if (segment.Has(Control.A) && !isAcknowledged)
        {
            stack.Refuse(peer, segment);
        }
        else if (isAcknowledged && (segment.Has(Control.S) || Has(ConnectsWithoutSyn)))
        {
            Agree(segment);
            Establish();
            if (!Has(NoAckForSynAck) && !(_receiveNext == 0 && Has(ZeroMeansNoNumber)))
                SendAck();
        }
        else if (segment.Has(Control.S) && !Has(NoSimultaneousOpen))
        {
            Agree(segment);
            State = SmallState.SynReceived;
            SendSyn();
        }
    }

    /// <summary>Returns whether the segment has opened the connection.</summary>
    private bool CompleteHandshake(Segment segment)
    {
        if (segment.Acknowledgment == _sendNext || Has(HandshakeTakesAnyAck))
            Establish();
        else if (Has(ChallengesBadHandshakes))
            Challenge(segment);
        else
            stack.Refuse(peer, segment);
        return State == SmallState.Open;
    }

    private void Establish()
    {
        State = SmallState.Open;
        _unacknowledged = _sendNext;
        _congestionWindow = Has(NoSlowStart) ? ushort.MaxValue : 3 * _mss;
        _expiries = 0;
        _timeout = TimeSpan.FromSeconds(1);
        Timer.Cancel();
        Expiry.Cancel();
        OnOpen?.Invoke(this);
        _program.WakeAll();
    }
}
