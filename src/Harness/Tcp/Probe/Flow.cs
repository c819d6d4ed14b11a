namespace Conformance.Harness.Tcp.Probe;

/// <summary>One connection as the script knows it. Its port tells it from the others.</summary>
internal sealed class Flow(ushort port, uint initialSequence)
{
    // This stands in until the stack has sent a SYN. It is not zero, so that a zero on the wire cannot pass for a relative zero.
    private const uint UnknownOrigin = 0x2000_0000;

    // Scripts make a stack resend only its first few segments, and a service such as chargen sends without end.
    private const int BytesRemembered = 4096;

    private readonly Dictionary<uint, byte> _bytesBySequence = [];

    public ushort Port => port;

    /// <summary>Our initial sequence number.</summary>
    public uint Origin => initialSequence;

    /// <summary>The stack's initial sequence number.</summary>
    public uint StackOrigin { get; private set; } = UnknownOrigin;

    /// <summary>The sequence number after all that the stack has sent.</summary>
    public uint StackNext { get; private set; } = UnknownOrigin;

    /// <summary>The last acknowledgment number that the stack sent.</summary>
    public uint Acknowledged { get; private set; } = initialSequence + 1;

    /// <summary>The window that we announce, until a row changes it.</summary>
    public ushort Window { get; set; } = ushort.MaxValue;

    public bool HeardSyn { get; private set; }

    public bool SentFin { get; set; }

    /// <summary>The length of the first segment of data that the stack sent.</summary>
    public int FirstPayload { get; private set; }

    public bool HeardFin { get; private set; }

    /// <summary>The program on the other side closed before we did.</summary>
    public bool ProgramClosed { get; private set; }

    public bool WasReset { get; private set; }

    public void Hear(Segment segment)
    {
        if (segment.Has(Control.S) && !HeardSyn)
        {
            HeardSyn = true;
            StackOrigin = segment.Sequence;
            StackNext = segment.Sequence;
        }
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

    /// <summary>Remembers the start of the stack's data, and returns true if this segment resends some of it with other bytes.</summary>
    public bool Contradicts(Segment segment)
    {
        // A keep-alive may hold one byte of garbage, and a reset may hold an explanation.
        if (segment.Payload.Length < 2 || segment.Has(Control.R | Control.S))
            return false;
        var differs = false;
        for (var i = 0; i < segment.Payload.Length && _bytesBySequence.Count < BytesRemembered; i++)
        {
            var sequence = segment.Sequence + (uint)i;
            _bytesBySequence.TryAdd(sequence, segment.Payload[i]);
            if (_bytesBySequence[sequence] != segment.Payload[i])
                differs = true;
        }
        return differs;
    }

    /// <summary>Describes a segment in a script's words, with relative numbers.</summary>
    public string Describe(Segment segment, bool isOurs)
    {
        var senderOrigin = isOurs ? Origin : StackOrigin;
        var receiverOrigin = isOurs ? StackOrigin : Origin;
        var flags = string.Concat("SFRPUECA".Where(letter => segment.Has(Enum.Parse<Control>([letter]))));
        List<string> parts = [flags == "" ? "-" : flags];
        // A reset often has the absolute number zero, which would look like a random relative one.
        if (segment.Sequence == 0 && senderOrigin != 0)
            parts.Add("seq =0");
        else
            parts.Add($"seq {(int)(segment.Sequence - senderOrigin)}");
        if (segment.Has(Control.A))
            parts.Add($"ack {(int)(segment.Acknowledgment - receiverOrigin)}");
        if (segment.Payload.Length > 0)
            parts.Add($"len {segment.Payload.Length}");
        parts.Add($"win {segment.Window}");
        if (segment.Has(Control.U))
            parts.Add($"urg {segment.UrgentPointer}");
        parts.AddRange(segment.DescribeOptions(receiverOrigin) ?? [$"options {Convert.ToHexString(segment.Options)}"]);
        return string.Join(' ', parts);
    }
}
