using Conformance.Harness.Tcp.Probe;
using Conformance.Stack.Simulation;

namespace Conformance.Harness.Tcp.Streams;

/// <summary>The half of our endpoint that takes the stack's data and acknowledges it. It starts paused.</summary>
internal sealed class Receiver(TcpProbe probe, Flow flow)
{
    // More than a window of the smallest segments.
    private const int MaxHeld = 4096;

    // Three blocks fit beside the timestamps option.
    private const int MaxSackBlocks = 3;
    private const int SlicesPerSegment = 3;

    // A pattern may cost a simple stack a timeout for every segment, so after this long we receive plainly and the transfer ends.
    private static readonly TimeSpan StyleTime = TimeSpan.FromSeconds(3);

    // Longer than the gaps inside a flight, and shorter than any common retransmission timeout.
    private static readonly TimeSpan FlightGap = TimeSpan.FromMilliseconds(30);

    private readonly Queue<Arrival> _held = new();
    private readonly List<Alarm> _lateAcks = [];
    private Losses _losses = new(ReceivingStyle.Plain, null);
    private SequenceSet? _taken;
    private ReceivingStyle? _style;
    private TimeSpan _styleStart;
    private int _segments;

    /// <summary>The first sequence number that we lack.</summary>
    public uint Next => _taken?.Next ?? flow.StackOrigin + 1;

    public bool HasFin => flow.Fin is { } fin && Next.IsAfter(fin);

    /// <summary>The sequence number after the data that we have in order.</summary>
    public uint DataEnd => HasFin ? flow.Fin!.Value : Next;

    public bool IsPaused => _style is null;

    public bool HasGap => _taken is { Islands.Count: > 0 };

    /// <summary>The stack's FIN is left for a script to answer.</summary>
    public bool IgnoresFin { get; set; }

    /// <summary>We pause by ourselves on reaching this sequence number, because a service such as chargen never stops.</summary>
    public uint? Goal { get; set; }

    /// <summary>How many of our ACKs have repeated the one before because of a gap.</summary>
    public int DuplicateAcks { get; private set; }

    private Alarm Silence => field ??= new Alarm(probe.Site.Peer.Simulator, () => Acknowledge(Next));

    private bool IsTired => probe.Now - _styleStart > StyleTime;

    /// <summary>Goes on in a style. What has come during the pause counts as arriving now.</summary>
    public void Resume(ReceivingStyle style, uint? end = null)
    {
        _style = style;
        _styleStart = probe.Now;
        _losses = new Losses(style, end);
        _taken ??= new SequenceSet(flow.StackOrigin + 1);
        // A script may have acknowledged data meanwhile.
        _taken.Add(_taken.Next, flow.AckSent);
        while (_style is not null && _held.TryDequeue(out var arrival))
            Take(arrival, style);
    }

    public void Pause()
    {
        _style = null;
        Silence.Cancel();
        _lateAcks.ForEach(alarm => alarm.Cancel());
        _lateAcks.Clear();
    }

    /// <summary>Treats all that has come during the pause as lost.</summary>
    public void ForgetHeld() => _held.Clear();

    /// <summary>Sends an ACK now, with the flow's present window.</summary>
    public void Acknowledge(uint number)
    {
        var blocks = _style is { SendsSack: true } && flow.StackTerms.HasSack && flow.OurTerms.HasSack ? _taken!.Islands : [];
        var edges = blocks.Take(MaxSackBlocks).Select(block => $"{block.From - flow.StackOrigin}-{block.To - flow.StackOrigin}");
        string[] words = blocks.Count > 0 ? ["nop", "nop", $"sack {string.Join(' ', edges)}"] : [];
        // A stack whose window is shut takes an ACK only if it has exactly the number that the stack expects.
        var sequence = flow.StackWindow == 0 ? flow.Acknowledged : flow.Sent.Next;
        var ack = new Segment(flow.Port, flow.StackPort, sequence, number, Control.A, flow.Window);
        probe.Send(new Injection(ack, words, flow, probe.Site), flow, isRoutine: true);
    }

    public void Hear(Arrival arrival)
    {
        if (arrival.Segment.Has(Control.R) || !flow.IsOpen)
            return;
        if (_style is not null)
            Take(arrival, _style);
        else if (!arrival.Segment.IsBare && _held.Count < MaxHeld)
            _held.Enqueue(arrival);
    }

    private void Take(Arrival arrival, ReceivingStyle style)
    {
        var segment = arrival.Segment;
        if (segment.IsBare || segment.Has(Control.S))
        {
            // An old number asks for an ACK: it is a probe, a keep-alive or a SYN that was sent again.
            if (flow.AckSent.IsAfter(segment.Sequence) && (segment.Has(Control.S) || segment.Sequence == flow.AckSent - 1))
                Acknowledge(flow.AckSent);
            return;
        }

        if (_losses.Strike(arrival, IsTired))
        {
            probe.Log("#", flow, $"the segment at {(int)(segment.Sequence - flow.StackOrigin)} is lost");
            return;
        }

        var before = Next;
        var hadGap = HasGap;
        Store(segment, style);
        if (IgnoresFin && segment.Payload.Length == 0)
            return;
        if (Next == before && segment.Sequence.IsAfter(before))
            DuplicateAcks++;
        if (DuplicateAcks > 0 || style.Acks == AckPattern.Twice)
            probe.NoteOddity(Oddities.DuplicateAcks);
        var isDone = Goal is { } goal && !goal.IsAfter(Next);
        var isInOrder = Next != before && !hadGap && !HasFin && !isDone;
        Answer(isInOrder && !IsTired ? style.Acks : AckPattern.Each, before, style.AckDelay);
        if (isDone)
            _style = null;
    }

    private void Store(Segment segment, ReceivingStyle style)
    {
        var edge = Next + (uint)flow.ScaledWindow;
        var end = IgnoresFin ? segment.DataEnd : segment.End;
        end = segment.DataEnd.IsAfter(edge) ? edge : end;
        var isBeyondGap = segment.Sequence.IsAfter(Next);
        if (!end.IsAfter(segment.Sequence) || (isBeyondGap && style.DropsOutOfOrder))
            return;
        if (!isBeyondGap && style.Reneges && !IsTired)
            _taken!.ForgetIslands();
        _taken!.Add(segment.Sequence, end);
    }

    private void Answer(AckPattern pattern, uint before, TimeSpan delay)
    {
        _segments++;
        var length = Next - before;
        uint[] numbers = pattern switch
        {
            AckPattern.Pairs => _segments % 2 == 0 ? [Next] : [],
            AckPattern.Flights => [],
            AckPattern.Halves => [before + (length + 1) / 2],
            AckPattern.Slices =>
                [.. Enumerable.Range(1, SlicesPerSegment).Select(part => before + (uint)(length * part / SlicesPerSegment))],
            AckPattern.Twice => [Next, Next],
            AckPattern.Reordered => [Next, before],
            AckPattern.Lossy => _segments % 3 == 0 ? [] : [Next],
            _ => [Next],
        };
        if (numbers.Contains(Next) || pattern == AckPattern.Lossy)
            Silence.Cancel();
        else
            Silence.SetAfter(FlightGap);
        foreach (var number in numbers)
            AcknowledgeAfter(delay, number);
    }

    private void AcknowledgeAfter(TimeSpan delay, uint number)
    {
        if (delay == TimeSpan.Zero)
        {
            Acknowledge(number);
            return;
        }

        _lateAcks.RemoveAll(alarm => !alarm.IsSet);
        _lateAcks.Add(new Alarm(probe.Site.Peer.Simulator, () => Acknowledge(number)));
        _lateAcks[^1].SetAfter(delay);
    }
}
