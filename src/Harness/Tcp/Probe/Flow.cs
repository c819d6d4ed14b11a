namespace Conformance.Harness.Tcp.Probe;

/// <summary>One connection as the script knows it. Its port tells it from the others.</summary>
internal sealed class Flow(ushort port, uint initialSequence)
{
    // Until the stack has sent a SYN. It is not zero, so that a zero on the wire cannot pass for a relative one.
    private const uint UnknownOrigin = 0x2000_0000;

    private const int BytesRemembered = 4096;

    private readonly Dictionary<uint, byte> _heard = [];

    public ushort Port => port;

    /// <summary>Our initial sequence number.</summary>
    public uint Origin => initialSequence;

    public uint StackOrigin { get; private set; } = UnknownOrigin;

    /// <summary>The sequence number after all that the stack has sent.</summary>
    public uint StackNext { get; private set; } = UnknownOrigin;

    /// <summary>The last acknowledgment number that the stack sent.</summary>
    public uint Acknowledged { get; private set; } = initialSequence + 1;

    /// <summary>The window that we announce, until a row changes it.</summary>
    public ushort Window { get; set; } = ushort.MaxValue;

    public bool HeardSyn { get; private set; }

    public bool SentFin { get; set; }

    /// <summary>The bytes in the first segment of data that the stack sent.</summary>
    public int FirstPayload { get; private set; }

    public bool HeardFin { get; private set; }

    /// <summary>The program on the other side closed before we did.</summary>
    public bool ProgramClosed { get; private set; }

    public bool WasReset { get; private set; }

    public void Hear(Segment segment)
    {
        if (segment.Has(Control.S) && !HeardSyn)
            (HeardSyn, StackOrigin, StackNext) = (true, segment.Sequence, segment.Sequence);
        if (!segment.Has(Control.R) && (int)(segment.End - StackNext) > 0)
            StackNext = segment.End;
        if (segment.Has(Control.A))
            Acknowledged = segment.Acknowledgment;
        ProgramClosed |= segment.Has(Control.F) && !SentFin;
        if (FirstPayload == 0)
            FirstPayload = segment.Payload.Length;
        HeardFin |= segment.Has(Control.F);
        WasReset |= segment.Has(Control.R);
    }

    /// <summary>Remembers the start of the stack's data. True means that a segment holds other bytes than came at their place before.</summary>
    public bool Contradicts(Segment segment)
    {
        // A keep-alive may hold one byte of garbage, and a reset a text.
        if (segment.Payload.Length < 2 || segment.Has(Control.R | Control.S))
            return false;
        var differs = false;
        foreach (var (i, value) in segment.Payload.Index().TakeWhile(_ => _heard.Count < BytesRemembered))
            differs |= !_heard.TryAdd(segment.Sequence + (uint)i, value) && _heard[segment.Sequence + (uint)i] != value;
        return differs;
    }

    /// <summary>A segment in a script's words, with relative numbers.</summary>
    public string Describe(Segment segment, bool isOurs)
    {
        var (own, other) = isOurs ? (Origin, StackOrigin) : (StackOrigin, Origin);
        string?[] parts =
        [
            segment.Flags == Control.None ? "-" : string.Concat("SFRPUECA".Where(letter => segment.Has(Enum.Parse<Control>([letter])))),
            segment.Sequence == 0 && own != 0 ? "seq =0" : $"seq {(int)(segment.Sequence - own)}",
            segment.Has(Control.A) ? $"ack {(int)(segment.Acknowledgment - other)}" : null,
            segment.Payload.Length > 0 ? $"len {segment.Payload.Length}" : null,
            $"win {segment.Window}",
            segment.Has(Control.U) ? $"urg {segment.UrgentPointer}" : null,
            .. segment.DescribeOptions(other) ?? [$"options {Convert.ToHexString(segment.Options)}"],
        ];
        return string.Join(' ', parts.OfType<string>());
    }
}
