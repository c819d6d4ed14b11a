using Conformance.Harness.Tcp.Probe;
using Conformance.Stack.Simulation;
using static Conformance.Tests.Stacks.StackFault;

namespace Conformance.Tests.Stacks;

/// <summary>Acknowledgments, the retransmission timer and congestion control.</summary>
internal sealed partial class SmallConnection
{
    private TimeSpan _timeout;
    private TimeSpan? _roundTrip;
    private (uint End, TimeSpan Start)? _timed;
    private (uint Sequence, Control Flags, byte[] Data)? _ghost;
    private uint? _freedUpTo;
    private uint? _recoveryEnd;
    private int _threshold = ushort.MaxValue;
    private int _windowBeforeTimeout;
    private int _duplicateAcks;
    private int _acksSinceFin;
    private int _expiries;
    private int _probes;

    private Alarm Timer => field ??= new Alarm(stack.Simulator, Expire);

    private void ReceiveAck(Segment segment)
    {
        var number = NumberIn(segment);
        var count = (int)(number - _unacknowledged);
        var window = WindowIn(segment);
        var isDuplicate = count == 0 && segment.IsBare && window == _peersWindow && _sendMax != _unacknowledged && window > 0;
        _acksSinceFin += _finSends > 0 ? 1 : 0;
        var isUpdateIgnored = count == 0 && _peersWindow == 0 && Has(IgnoresPureWindowUpdates);
        if ((count >= 0 || Has(TakesStaleWindows)) && !isUpdateIgnored)
            NoteWindow(window);
        if (count < 0 && count > -SendBuffer && Has(OldAcksFreeData))
            _queue.RemoveRange(0, Math.Min(_queue.Count, 1));
        if (count > 0)
            Free(number, count);
        else if (isDuplicate)
            ReceiveDuplicateAck();
    }

    /// <summary>Up to where the stack takes a segment to acknowledge.</summary>
    private uint NumberIn(Segment segment)
    {
        var number = segment.Acknowledgment;
        var edges = segment.Option(OptionWords.Sack)?.Chunk(4).Select(edge => Octets.Four(edge, 0)).ToList() ?? [];
        if (edges.Exists(edge => edge.IsAfter(_sendMax)))
            stack.CrashIf(CrashesOnBadSack);
        if (Has(SackFreesData) && edges is [_, var end, ..] && !end.IsAfter(_sendMax))
            return end;
        if (!number.IsAfter(_unacknowledged) || _segmentEnds.Count == 0)
            return number;
        if (Has(PartialAckFreesSegment))
            return _segmentEnds.FirstOrDefault(end => !number.IsAfter(end), number);
        return Has(IgnoresCumulativeAcks) && number.IsAfter(_segmentEnds[0]) ? _unacknowledged : number;
    }

    private int WindowIn(Segment segment)
    {
        if (Has(TakesLateWindowScale) && segment.Option(OptionWords.WindowScale) is [var late])
            _shift = late;
        if (Has(WindowIsSigned) && segment.Window > short.MaxValue)
            return 0;
        return segment.Window << (Has(IgnoresAgreedScale) ? 0 : _shift ?? 0);
    }

    private void NoteWindow(int window)
    {
        if (_peersWindow == 0 && window > 0 && _probes > 0)
        {
            _probes = 0;
            RestartTimer();
        }

        _peersWindow = window;
        _largestPeersWindow = Math.Max(_largestPeersWindow, window);
        _expiries = window == 0 ? 0 : _expiries;
    }

    private void Free(uint number, int count)
    {
        var freed = Math.Min(count, _queue.Count);
        _isFinAcknowledged |= _finSends > 0 && count > _queue.Count;
        if (_isFinAcknowledged && Has(ResendsAcknowledgedFin))
            _ghost = (number - 1, Control.F | Control.A, []);
        if (!_isFinAcknowledged && Has(ResendsAcknowledgedData))
            _ghost = (_unacknowledged, Control.A, [.. _queue.Take(Math.Min(freed, SegmentSize))]);
        var isPartial = !_segmentEnds.Contains(number);
        _queue.RemoveRange(0, Math.Min(_queue.Count, isPartial && Has(PartialAckFreesAByteMore) ? freed + 1 : freed));
        _segmentEnds.RemoveAll(end => !end.IsAfter(number));
        _unacknowledged = number;
        _sendNext = number.IsAfter(_sendNext) ? number : _sendNext;
        _sendMax = number.IsAfter(_sendMax) ? number : _sendMax;
        _duplicateAcks = 0;
        _expiries = 0;
        if (_timed is var (end, start) && !end.IsAfter(number))
            Measure(Now - start);
        Timer.Cancel();
        if (_ghost is not null)
            Timer.SetAfter(_timeout);
        Grow(count);
        _program.WakeAll();
    }

    private void Grow(int count)
    {
        if (_recoveryEnd is { } end && end.IsAfter(_unacknowledged))
        {
            ResendOldest();
            return;
        }

        if (Has(OneAckOpensCongestionWindow))
            _congestionWindow = ushort.MaxValue;
        else if (_recoveryEnd is null)
            _congestionWindow += _congestionWindow < _threshold ? Math.Min(count, _mss) : Math.Max(1, _mss * _mss / _congestionWindow);
        if (Has(KeepsWindowAfterTimeout))
            _congestionWindow = Math.Max(_congestionWindow, _windowBeforeTimeout);
        _recoveryEnd = null;
    }

    private void ReceiveDuplicateAck()
    {
        if (Has(DuplicateAcksFreeData))
            _queue.RemoveRange(0, Math.Min(_queue.Count, 1));
        if (++_duplicateAcks != 3 || _recoveryEnd is not null || Has(NoFastRetransmit))
            return;
        _recoveryEnd = _sendMax;
        if (!Has(KeepsWindowAfterLoss))
        {
            _threshold = Math.Max(InFlight / 2, 2 * _mss);
            _congestionWindow = _threshold;
        }

        ResendOldest();
    }

    private void ResendOldest()
    {
        var next = _sendNext;
        _sendNext = _unacknowledged;
        if (Math.Min(Math.Min(_queue.Count, SegmentSize), _peersWindow) is > 0 and var length)
            SendData(length);
        _sendNext = next.IsAfter(_sendNext) ? next : _sendNext;
    }

    private bool MayResend() =>
        !Has(NeverResendsData)
        && !(_freedUpTo is { } freed && freed.IsAfter(_sendNext))
        && !(Has(ResendsOnlyOnce) && _expiries + (_duplicateAcks >= 3 ? 1 : 0) > 1)
        && !(Has(NoResendAfterClosing) && _isClosing)
        && !(Has(NoResendAfterPeersFin) && _hasPeersFin);

    private void StartTiming(uint end) => _timed ??= (end, Now);

    private void Measure(TimeSpan sample)
    {
        _timed = null;
        _roundTrip = Has(FixedTimeout) ? TimeSpan.Zero : ((_roundTrip ?? sample) * 7 + sample) / 8;
        _timeout = TimeSpan.FromSeconds(Math.Max(1, 2 * _roundTrip.Value.TotalSeconds));
    }

    private void RestartTimer()
    {
        _timeout = TimeSpan.FromSeconds(Math.Max(1, 2 * (_roundTrip?.TotalSeconds ?? 0)));
        Timer.Cancel();
    }

    private void Expire()
    {
        var isProbing = State == SmallState.Open && _peersWindow == 0 && _queue.Count > 0;
        if (_ghost is var (sequence, flags, data))
        {
            _ghost = null;
            Send(sequence, flags, data);
            Output();
            return;
        }

        var givesUpFin = Has(ResetsInsteadOfResendingFin) && _finSends > 1 && _queue.Count == 0;
        var givesUpProbing = isProbing && (Has(ResetsInsteadOfProbing) || (_probes > 1 && Has(GivesUpProbing)));
        if (++_expiries > 8 || givesUpFin || givesUpProbing)
        {
            Abort();
            return;
        }

        if (!(isProbing ? Has(SteadyProbes) : Has(NoBackoff)))
            _timeout = TimeSpan.FromSeconds(Math.Min(60, 2 * _timeout.TotalSeconds));
        if (State != SmallState.Open)
            SendSyn();
        else if (isProbing)
            Probe();
        else
            Retransmit();
    }

    private void Probe()
    {
        _probes++;
        _sendNext = _unacknowledged;
        var skipped = Has(ProbesFromSecondByte) && _queue.Count > 1 ? 1 : 0;
        if (!Has(NeverProbes))
        {
            Send(_unacknowledged + (uint)skipped, Control.A, [_queue[skipped]]);
            Advance(1);
            _sendNext = _unacknowledged;
        }

        if (Has(ProbeUsesUpItsByte))
            _queue.RemoveAt(0);
        Output();
    }

    private void Retransmit()
    {
        if (_sendMax != _unacknowledged && !Has(ResendsWholeFlight))
        {
            _windowBeforeTimeout = _congestionWindow;
            _threshold = Math.Max((int)(_sendMax - _unacknowledged) / 2, 2 * _mss);
            _congestionWindow = _mss;
        }

        _recoveryEnd = null;
        _sendNext = _unacknowledged;
        // This also overrides the avoidance of silly windows.
        if (!HasStalled())
            ResendOldest();
        if (Has(FixedTimeout))
            _timed = (_sendNext, Now);
        Output();
    }
}
