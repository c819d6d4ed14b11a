namespace Conformance.Harness.Tcp.Probe;

/// <summary>TCP's control bits, by the letters that scripts use.</summary>
[Flags]
internal enum Control
{
    None = 0,
    F = 1,
    S = 2,
    R = 4,
    P = 8,
    A = 16,
    U = 32,
    E = 64,
    C = 128,
}

/// <summary>A TCP segment, which may be wrong on purpose.</summary>
internal sealed record Segment(ushort SourcePort, ushort DestinationPort, uint Sequence, uint Acknowledgment, Control Flags, ushort Window)
{
    public const int HeaderLength = 20;
    public const int ChecksumAt = 16;

    public ushort UrgentPointer { get; init; }

    public byte[] Options { get; init; } = [];

    public byte[] Payload { get; init; } = [];

    public int Reserved { get; init; }

    /// <summary>Replaces the true length of the header, in words.</summary>
    public int? DataOffset { get; init; }

    /// <summary>The sequence number after it.</summary>
    public uint End => Sequence + (uint)(Payload.Length + (Has(Control.S) ? 1 : 0) + (Has(Control.F) ? 1 : 0));

    /// <summary>The sequence number after its data, which is that of its FIN if it has one.</summary>
    public uint DataEnd => Has(Control.F) ? End - 1 : End;

    /// <summary>It takes up no sequence numbers, and is no reset.</summary>
    public bool IsBare => End == Sequence && !Has(Control.R);

    /// <summary>Returns null if the header does not fit in the bytes.</summary>
    public static Segment? Parse(byte[] bytes)
    {
        if (bytes.Length < HeaderLength)
            return null;
        var dataStart = (bytes[12] >> 4) * 4;
        if (dataStart < HeaderLength || dataStart > bytes.Length)
            return null;
        return new Segment(
            SourcePort: Octets.Two(bytes, 0),
            DestinationPort: Octets.Two(bytes, 2),
            Sequence: Octets.Four(bytes, 4),
            Acknowledgment: Octets.Four(bytes, 8),
            Flags: (Control)bytes[13],
            Window: Octets.Two(bytes, 14)
        )
        {
            Reserved = bytes[12] & 15,
            UrgentPointer = Octets.Two(bytes, 18),
            Options = bytes[HeaderLength..dataStart],
            Payload = bytes[dataStart..],
        };
    }

    public bool Has(Control any) => (Flags & any) != 0;

    /// <inheritdoc cref="OptionWords.Find"/>
    public byte[]? Option(byte kind) => OptionWords.Find(Options, kind);

    public Datagram ToDatagram(uint source, uint destination)
    {
        var options = Octets.Padded(Options);
        var datagram = new Datagram(
            source,
            destination,
            Datagram.Tcp,
            [
                .. Octets.Two(SourcePort),
                .. Octets.Two(DestinationPort),
                .. Octets.Four(Sequence),
                .. Octets.Four(Acknowledgment),
                (byte)((DataOffset ?? (HeaderLength + options.Length) / 4) << 4 | Reserved),
                (byte)Flags,
                .. Octets.Two(Window),
                0,
                0,
                .. Octets.Two(UrgentPointer),
                .. options,
                .. Payload,
            ]
        );
        Octets.Two(datagram.ChecksumWithPseudoHeader()).CopyTo(datagram.Payload, ChecksumAt);
        return datagram;
    }

    /// <summary>Returns the options as a script writes them, or null if they are malformed.</summary>
    public List<string>? DescribeOptions(uint origin) => OptionWords.Describe(Options, origin);
}
