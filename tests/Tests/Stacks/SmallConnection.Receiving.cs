using Conformance.Harness.Tcp.Probe;
using Conformance.Stack.Simulation;
using static Conformance.Tests.Stacks.StackFault;

namespace Conformance.Tests.Stacks;

/// <summary>The peer's data on its way to the program, and the window for it.</summary>
internal sealed partial class SmallConnection
{
    private readonly List<byte> _readable = [];
    private readonly byte[] _copy = new byte[2 * ReceiveBuffer];
    private readonly List<(uint Sequence, byte[] Data)> _early = [];
    private uint _receiveNext;
    private uint _receiveEdge;
    private uint _lastAckSent;
    private long _delivered;
    private bool _hasPeersFin;

    /// <summary>The segments beyond a gap, the latest last.</summary>
    private List<(uint Sequence, byte[] Data)> Early => Has(SharesEarlySegments) ? stack.SharedEarlySegments : _early;

    private int Offered => Math.Max(0, (int)(_receiveEdge - _receiveNext));

    private Alarm AckTimer => field ??= new Alarm(stack.Simulator, SendAck);

    private void ReceiveText(Segment segment)
    {
        if (segment.IsBare || (_hasPeersFin && !Has(TakesDataAfterFin)) || (AckTimer.IsSet && Has(TakesOneSegmentPerAck)))
            return;
        if (segment.Payload.Length > 0 && _isOrphan && !Has(AcksAfterClose) && !_hasPeersFin && segment.DataEnd.IsAfter(_receiveNext))
        {
            Abort();
            return;
        }

        var ahead = (int)Ahead(segment.Sequence);
        var isSeenAsEarly = ahead > 0
            && !(Has(GapTestIsUnsigned) && segment.Sequence < _receiveNext)
            && !(Has(GapTestIsSigned) && (int)segment.Sequence < (int)_receiveNext)
            && !(segment.Payload.Length > 0 ? Has(AcksAcrossGap) : Has(FinOvertakesGap));
        if (isSeenAsEarly && segment.Has(Control.F) && Has(EarlyFinEndsStream))
            _isOrphan = true;
        if (isSeenAsEarly)
            KeepForLater(ahead, segment.Payload);
        else
            TakeInOrder(segment, ahead);
    }

    private void KeepForLater(int ahead, byte[] data)
    {
        if (data.Length > 0 && ahead < Offered && !Has(NoReassembly))
            Early.Add((_receiveNext + (uint)ahead, data[..Math.Min(data.Length, Offered - ahead)]));
        if (Has(DelaysDuplicateAcks))
            DelayAck();
        else if (!Has(SilentOnGap))
            SendAck();
    }

    private void TakeInOrder(Segment segment, int ahead)
    {
        var isMistrimmed = (Has(TrimsUnsigned) && segment.Sequence > _receiveNext)
            || (Has(TrimsSigned) && (int)segment.Sequence > (int)_receiveNext);
        if (isMistrimmed && ahead < 0)
        {
            SendAck();
            return;
        }

        var hadGap = Early.Count > 0;
        var old = Math.Min(Math.Max(0, -ahead), segment.Payload.Length);
        var length = Math.Min(segment.Payload.Length - old, Has(AcksBeyondItsWindow) ? int.MaxValue : Offered);
        var isWhole = old + length == segment.Payload.Length;
        var isDropped = (Has(TakesOneByteForKeepAlive) && length == 1) || (Has(LosesUnpushedData) && !segment.Has(Control.P))
            || (Has(EndOfFileBeforeData) && segment.Has(Control.F));
        if (!isDropped)
            Deliver(segment.Payload[(Has(DeliversOverlapTwice) ? 0 : old)..(old + length)]);
        _receiveNext += (uint)(Math.Max(0, ahead) + length);
        TakeEarlySegments();
        var isFinIgnored = Has(IgnoresFin)
            || (segment.Payload.Length > 0 && Has(DropsFinWithData))
            || (_isClosing && Has(IgnoresSecondFin));
        if (segment.Has(Control.F) && isWhole && segment.DataEnd == _receiveNext && !isFinIgnored)
            ReceiveFin();
        else if (!isWhole && Offered == 0 && length == 0 && Has(SilentWhileFull))
            return;
        else if (Has(NeverAcksData) || (Has(AcksOnlyPushedData) && !segment.Has(Control.P)))
            return;
        else if (!isWhole || Offered == 0 || (hadGap && !Has(DelaysAckForFiller)) || IsAckOverdue())
            SendAck();
        else
            DelayAck();
    }

    private bool IsAckOverdue() =>
        _receiveNext - _lastAckSent > (Has(NamesNoMss) ? SynTerms.DefaultMss : SynTerms.LargestPayload) && !Has(StretchesAcks);

    private void TakeEarlySegments()
    {
        bool IsDue((uint Sequence, byte[] Data) early) => _receiveNext - early.Sequence < ReceiveBuffer;
        while (Early.FindIndex(IsDue) is >= 0 and var index)
        {
            var (sequence, data) = Early[index];
            var old = Math.Min((int)(_receiveNext - sequence), data.Length);
            if (Has(DeliversInOrderOfArrival) && Early[0].Data.Length == data.Length)
                data = Early[0].Data;
            Early.RemoveAt(index);
            if (!Has(LosesEarlySegmentsWhenFull) || _delivered < SendBuffer)
                Deliver(data[(Has(DeliversEarlyOverlapTwice) ? 0 : old)..]);
            _receiveNext += (uint)(data.Length - old);
        }
    }

    private void Deliver(byte[] data)
    {
        var crossesEnd = _delivered % ReceiveBuffer + data.Length >= ReceiveBuffer;
        _delivered += data.Length;
        if (_isOrphan)
            return;
        _readable.AddRange(data.Take(ReceiveBuffer - _readable.Count - (Has(OffersMoreThanItHas) ? 1 : 0)));
        if (crossesEnd && Has(LosesByteAtEndOfBuffer) && _readable.Count > 0)
            _readable.RemoveAt(_readable.Count - 1);
        if (data.Length % 2 == 1 && Has(PadsOddSegments))
            _readable.Add(0);
        _program.WakeAll();
    }

    private void ReceiveFin()
    {
        _receiveNext++;
        _hasPeersFin = true;
        if (Has(PeersFinDropsQueuedData))
            DropUnsent();
        SendAck();
        _program.WakeAll();
    }

    private void DelayAck()
    {
        if (!AckTimer.IsSet)
            AckTimer.SetAfter(TimeSpan.FromSeconds(Has(SlowAcks) ? 1 : 0.2));
    }

    private void SendAck()
    {
        if (_peersWindow > 0 || !Has(NeedsPeersWindowToAck))
            Send(_sendMax, Control.A);
    }

    /// <summary>Moves the window's edge, if that is worth it, and returns the window.</summary>
    private int OpenWindow()
    {
        var free = Math.Max(0, ReceiveBuffer - _readable.Count);
        if (Has(ShrinksWindow))
            _receiveEdge = _receiveNext + (uint)(free / 512 * 512);
        else if (IsWorthOffering(free))
            _receiveEdge = _receiveNext + (uint)free;
        return Offered;
    }

    private bool IsWorthOffering(int free) =>
        free - Offered >= (Has(NoReceiverSillyWindowAvoidance) ? 1 : SynTerms.LargestPayload)
        && !(Has(ReceivesOnly64KiB) && _delivered > ushort.MaxValue - ReceiveBuffer);

    private void AnnounceWindow()
    {
        var isNews = Offered < (Has(StretchesAcks) ? 1 : SynTerms.LargestPayload) && IsWorthOffering(ReceiveBuffer - _readable.Count);
        _owesWindowUpdate = isNews;
        if (isNews && State == SmallState.Open && !Has(NoWindowUpdates))
            SendAck();
    }

    private byte[] SackOption()
    {
        var blocks = new SequenceSet(_receiveNext);
        foreach (var (sequence, data) in _early)
            blocks.Add(sequence, sequence + (uint)data.Length);
        var ordered = Has(SackBlocksInOrder) ? [.. blocks.Islands.OrderBy(block => block.From - _receiveNext)] : blocks.Islands;
        byte[] edges = [.. ordered.Take(3).SelectMany(block => Octets.Four(block.From).Concat(Octets.Four(block.To)))];
        return _usesSack && edges.Length > 0 ? [1, 1, OptionWords.Sack, (byte)(2 + edges.Length), .. edges] : [];
    }
}
