using Conformance.Harness.Tcp.Probe;
using Conformance.Stack.Simulation;
using static Conformance.Tests.Stacks.StackFault;

namespace Conformance.Tests.Stacks;

/// <summary>The program's data on its way to the peer.</summary>
internal sealed partial class SmallConnection
{
    // The bytes from the oldest unacknowledged one on.
    private readonly List<byte> _queue = [];
    private readonly List<uint> _segmentEnds = [];
    private uint _unacknowledged;
    private uint _sendNext;
    private uint _sendMax;
    private int _peersWindow;
    private int _largestPeersWindow;
    private int _congestionWindow;
    private int _finSends;
    private bool _isFinAcknowledged;
    private bool _owesWindowUpdate;

    private int SegmentSize => _mss - (_usesTimestamps && !Has(OptionsComeOnTopOfMss) ? 12 : 0);

    private int InFlight => (int)(_sendNext - _unacknowledged);

    private Alarm SendSoon => field ??= new Alarm(stack.Simulator, Output);

    private void Output()
    {
        while (State == SmallState.Open && !_isFinAcknowledged && InFlight <= _queue.Count)
        {
            var waiting = _queue.Count - InFlight;
            var length = Math.Min(Math.Min(waiting, SegmentSize), Math.Min(RoomInWindow(), _congestionWindow - InFlight));
            var isUseful = length == SegmentSize || length == waiting || length >= _largestPeersWindow / 2;
            if (waiting == 0 && _isClosing)
                SendFin();
            else if (length > 0 && (isUseful || Has(NoSenderSillyWindowAvoidance)) && !HasStalled())
                SendData(length);
            else
                break;
        }

        if (State == SmallState.Open && !Timer.IsSet && (_queue.Count > 0 || _sendMax != _unacknowledged))
            Timer.SetAfter(_timeout);
    }

    private bool HasStalled() =>
        _sendNext - _initial > (Has(SendsOnlyOneBuffer) ? SendBuffer : Has(SendsOnly64KiB) ? ushort.MaxValue : uint.MaxValue);

    private int RoomInWindow()
    {
        if (Has(IgnoresWindow) || (Has(WindowUnderflows) && InFlight > _peersWindow))
            return int.MaxValue;
        return Has(WindowForgetsFlight) ? _peersWindow : _peersWindow - InFlight;
    }

    private void SendData(int length)
    {
        var isResent = _sendMax.IsAfter(_sendNext);
        var data = _queue.GetRange(InFlight, length).ToArray();
        if (isResent && Has(ResendsWrongBytes))
            Array.Reverse(data);
        if (!isResent)
            StartTiming(_sendNext + (uint)length);
        else
            _timed = null;
        if (!isResent || MayResend())
            Send(_sendNext, Control.P | Control.A, data);
        Advance(length);
        if (Has(FreesDataWhenCrowded) && stack.Connections.Sum(connection => connection.InFlight) > 7000 && InFlight < 4000)
            _freedUpTo = _sendMax;
    }

    private void SendFin()
    {
        var isLost = _finSends++ > 0 && (Has(NeverResendsFin) || Has(ResetsInsteadOfResendingFin));
        if (!isLost)
            Send(_sendNext, Control.F | Control.A);
        Advance(1);
    }

    private void Advance(int length)
    {
        _sendNext += (uint)length;
        if (!_sendNext.IsAfter(_sendMax))
            return;
        _sendMax = _sendNext;
        _segmentEnds.Add(_sendMax);
    }

    private void DropUnsent()
    {
        var sent = Math.Min(_queue.Count, (int)(_sendMax - _unacknowledged));
        _queue.RemoveRange(sent, _queue.Count - sent);
        Output();
    }

    private void Send(uint sequence, Control flags, byte[]? data = null, byte[]? options = null)
    {
        byte[] stamps = _usesTimestamps
            ? [1, 1, OptionWords.Timestamps, 10, .. Octets.Four((uint)Now.TotalMilliseconds), .. Octets.Four(_recentTimestamp)]
            : [];
        // A fault keeps back the news that the window has opened, until the peer asks.
        var window = _owesWindowUpdate && Has(NoWindowUpdates) && data is not null ? Offered : OpenWindow();
        var number = flags.HasFlag(Control.S) && Has(DoesNotCountSyn) ? _receiveNext - 1 : _receiveNext;
        var segment = new Segment(port, peerPort, sequence, number, flags, (ushort)(State == SmallState.SynSent ? ReceiveBuffer : window))
        {
            Options = [.. options ?? [], .. stamps, .. data is null ? SackOption() : []],
            Payload = data ?? [],
        };
        if (Has(SendsMssInEverySegment) && flags == Control.A)
            segment = segment with { Options = [OptionWords.Mss, 4, 5, 180] };
        _lastAckSent = _receiveNext;
        AckTimer.Cancel();
        stack.Send(peer, Has(SendsReservedBits) ? segment with { Reserved = 4 } : segment);
    }
}
