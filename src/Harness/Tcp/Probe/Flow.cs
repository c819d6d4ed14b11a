namespace Conformance.Harness.Tcp.Probe;

/// <summary>One connection as the wire has shown it so far. Our port tells it from the others.</summary>
internal sealed class Flow(ushort port, uint initialSequence)
{
    // This stands in until the stack has sent a SYN. It is not zero, so that a zero on the wire cannot pass for a relative zero.
    private const uint UnknownOrigin = 0x2000_0000;

    private readonly HeardBytes _bytes = new();
    private readonly uint _initial = initialSequence;
    private uint _stackInitial;
    private TimeSpan? _firstSent;
    private int _synWindow;

    /// <summary>Raised for each segment of the stack's, after the flow has taken note of it.</summary>
    public event Action<Arrival>? Heard;

    public ushort Port => port;

    /// <summary>Zero while we wait for the stack to connect from a port of its choice.</summary>
    public ushort StackPort { get; set; }

    /// <summary>Which of our hosts it belongs to. Null stands for the usual one.</summary>
    public Station? Station { get; set; }

    /// <summary>How the log names it. Null for a scenario's first connection.</summary>
    public string? Label { get; set; }

    /// <summary>What our data starts with, so that the program takes it for the start of a request and waits for more.</summary>
    public byte[] Prefix { get; set; } = [];

    /// <summary>Where scripts count our numbers from: our initial sequence number, until <see cref="Renumber"/> moves it.</summary>
    public uint Origin { get; private set; } = initialSequence;

    /// <summary>The same for the stack's numbers.</summary>
    public uint StackOrigin { get; private set; } = UnknownOrigin;

    /// <summary>The sequence numbers that we have sent.</summary>
    public SequenceSet Sent { get; } = new(initialSequence + 1);

    /// <summary>The sequence number after all that the stack has sent.</summary>
    public uint StackNext { get; private set; } = UnknownOrigin;

    /// <summary>The last acknowledgment number that the stack sent.</summary>
    public uint Acknowledged { get; private set; } = initialSequence + 1;

    /// <summary>The highest acknowledgment number that we have sent, leaving out those for data that the stack never sent.</summary>
    public uint AckSent { get; private set; } = UnknownOrigin;

    /// <summary>The window field that we send, until a row or a step changes it.</summary>
    public ushort Window { get; set; } = ushort.MaxValue;

    /// <summary>The furthest that the right edge of our window has ever been.</summary>
    public uint FurthestEdge { get; private set; } = UnknownOrigin;

    /// <summary>The stack's last window, in bytes.</summary>
    public int StackWindow { get; private set; }

    public int LargestStackWindow { get; private set; }

    public SynTerms OurTerms { get; private set; } = SynTerms.None;

    public SynTerms StackTerms { get; private set; } = SynTerms.None;

    /// <summary>The timestamp that we send, and the last one that the stack sent.</summary>
    public (uint Ours, uint Stacks) Timestamps { get; set; }

    /// <summary>How long the handshake took.</summary>
    public TimeSpan RoundTrip { get; private set; }

    public TimeSpan LastHeard { get; private set; }

    /// <summary>The time between the stack's last two segments, which tells how far its timer has backed off.</summary>
    public TimeSpan LastPause { get; private set; }

    /// <summary>The most data that one segment of the stack's has held.</summary>
    public int LargestPayload { get; private set; }

    /// <summary>The stack has sent some of its data more than once.</summary>
    public bool HasResent { get; private set; }

    public bool SentSyn { get; private set; }

    /// <summary>The sequence number of the last FIN that we sent.</summary>
    public uint? OurFin { get; private set; }

    public bool SentFin => OurFin is not null;

    public bool SentReset { get; private set; }

    public bool HeardSyn { get; private set; }

    /// <summary>The stack sent the first SYN.</summary>
    public bool IsActiveOpen { get; private set; }

    /// <summary>The stack has begun a second connection on the same ports, so that what we know of the first says nothing.</summary>
    public bool WasReopened { get; private set; }

    /// <summary>The sequence number of the stack's FIN.</summary>
    public uint? Fin { get; private set; }

    public bool HeardFin => Fin is not null;

    /// <summary>The program on the other side closed before we did.</summary>
    public bool ProgramClosed { get; private set; }

    public bool WasReset { get; private set; }

    /// <summary>We have acknowledged the stack's SYN.</summary>
    public bool IsOpen => HeardSyn && AckSent != _stackInitial;

    public bool UsesTimestamps => OurTerms.HasTimestamps && StackTerms.HasTimestamps;

    /// <summary>Our window in bytes.</summary>
    public int ScaledWindow => Window << ShiftOf(OurTerms);

    /// <summary>Makes 1 the number of the next byte in each direction, so that a script need not know what came before it.</summary>
    public void Renumber()
    {
        RenumberOurs();
        StackOrigin = AckSent - 1;
    }

    public void RenumberOurs() => Origin = Acknowledged - 1;

    /// <summary>Our data from a sequence number on.</summary>
    public byte[] Text(uint sequence, int length)
    {
        long position = (int)(sequence - _initial);
        var text = Octets.Text(position, length);
        for (var i = 0; i < length && position + i <= Prefix.Length; i++)
            text[i] = position + i > 0 ? Prefix[position + i - 1] : text[i];
        return text;
    }

    /// <summary>The stack's data between two sequence numbers.</summary>
    public byte[] Read(uint from, uint to) => _bytes.Read((int)(from - _stackInitial - 1), (int)(to - from));

    /// <summary>A probe is data, or a segment with an old number, because nothing else makes a TCP answer.</summary>
    public bool IsProbe(Segment segment) =>
        !segment.Has(Control.S | Control.R) && (segment.Payload.Length > 0 || AckSent.IsAfter(segment.Sequence));

    /// <param name="segment">One of ours.</param>
    /// <param name="now">The time.</param>
    /// <param name="isVoid">It is damaged, or seems to come from somebody else, so the stack has to ignore it.</param>
    public void NoteSent(Segment segment, TimeSpan now, bool isVoid)
    {
        var isFarOff = Math.Abs((long)(int)(segment.Sequence - Acknowledged)) > Math.Max(LargestStackWindow, ushort.MaxValue);
        _firstSent ??= now;
        if (segment.Has(Control.F) && !isVoid && !isFarOff && !Acknowledged.IsAfter(segment.End))
            OurFin = segment.DataEnd;
        SentReset |= segment.Has(Control.R) && segment.Sequence == Acknowledged && !isVoid;
        Sent.Add(segment.Sequence, segment.End);
        if (segment.Has(Control.S) && !SentSyn)
        {
            SentSyn = true;
            OurTerms = SynTerms.Of(segment);
            _synWindow = segment.Window;
        }

        var isAckValid = segment.Has(Control.A) && !isVoid && !isFarOff && !segment.Acknowledgment.IsAfter(StackNext);
        if (isAckValid && segment.Acknowledgment.IsAfter(AckSent))
            AckSent = segment.Acknowledgment;
        var start = segment.Has(Control.A) ? segment.Acknowledgment : _stackInitial + 1;
        var edge = start + (uint)(segment.Has(Control.S) ? segment.Window : segment.Window << ShiftOf(OurTerms));
        if (HeardSyn && edge.IsAfter(FurthestEdge))
            FurthestEdge = edge;
    }

    /// <summary>Remembers the stack's data, and returns true if this segment resends some of it with other bytes.</summary>
    public bool Contradicts(Segment segment)
    {
        // A keep-alive may hold one byte of garbage, and a reset may hold an explanation.
        var isKeepAlive = segment.Payload.Length == 1 && AckSent.IsAfter(segment.Sequence);
        if (!HeardSyn || isKeepAlive || segment.Has(Control.R | Control.S))
            return false;
        return !_bytes.Add((int)(segment.Sequence - _stackInitial - 1), segment.Payload);
    }

    public void Hear(Arrival arrival)
    {
        var segment = arrival.Segment;
        LastPause = HeardSyn ? arrival.Time - LastHeard : TimeSpan.Zero;
        LastHeard = arrival.Time;
        WasReopened |= segment.Has(Control.S) && HeardSyn && segment.Sequence != _stackInitial;
        if (segment.Has(Control.S) && !HeardSyn)
            HearSyn(segment, arrival.Time);
        if (segment.Has(Control.R))
            WasReset = true;
        else
            HearNumbers(segment);
    }

    /// <summary>Raises <see cref="Heard"/>. It is apart from hearing, so that the log has a segment before any answer to it.</summary>
    public void Announce(Arrival arrival) => Heard?.Invoke(arrival);

    private int ShiftOf(SynTerms sender) => OurTerms.Shift is null || StackTerms.Shift is null ? 0 : sender.Shift ?? 0;

    private void HearSyn(Segment syn, TimeSpan now)
    {
        HeardSyn = true;
        IsActiveOpen = !SentSyn;
        _stackInitial = syn.Sequence;
        StackOrigin = syn.Sequence;
        StackNext = syn.Sequence;
        AckSent = syn.Sequence;
        FurthestEdge = syn.Sequence + 1 + (uint)_synWindow;
        StackTerms = SynTerms.Of(syn);
        // An answer that took longer than this was to a later SYN.
        var wait = now - (_firstSent ?? now);
        RoundTrip = wait < TimeSpan.FromSeconds(0.5) ? wait : TimeSpan.Zero;
    }

    private void HearNumbers(Segment segment)
    {
        HasResent |= segment.Payload.Length > 1 && StackNext.IsAfter(segment.Sequence);
        // The number of a bare segment may be wrong without any byte having been sent.
        if (!segment.IsBare && segment.End.IsAfter(StackNext))
            StackNext = segment.End;
        if (segment.Has(Control.A))
            Acknowledged = segment.Acknowledgment;
        StackWindow = segment.Has(Control.S) ? segment.Window : segment.Window << ShiftOf(StackTerms);
        LargestStackWindow = Math.Max(LargestStackWindow, StackWindow);
        LargestPayload = Math.Max(LargestPayload, segment.Payload.Length);
        if (segment.Option(OptionWords.Timestamps) is { } stamps)
            Timestamps = (Timestamps.Ours, Octets.Four(stamps, 0));
        if (!segment.Has(Control.F))
            return;
        ProgramClosed |= !SentFin;
        Fin ??= segment.DataEnd;
    }
}
