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
    public const int HeaderLength = 20,
        ChecksumAt = 16;

    public ushort UrgentPointer { get; init; }

    public byte[] Options { get; init; } = [];

    public byte[] Payload { get; init; } = [];

    public int Reserved { get; init; }

    /// <summary>Replaces the true length of the header, in words.</summary>
    public int? DataOffset { get; init; }

    /// <summary>The sequence number after it.</summary>
    public uint End => Sequence + (uint)(Payload.Length + (Has(Control.S) ? 1 : 0) + (Has(Control.F) ? 1 : 0));

    public static Segment? Parse(byte[] bytes) =>
        bytes.Length >= HeaderLength && (bytes[12] >> 4) * 4 is >= HeaderLength and var start && start <= bytes.Length
            ? new Segment(
                Octets.Two(bytes, 0),
                Octets.Two(bytes, 2),
                Octets.Four(bytes, 4),
                Octets.Four(bytes, 8),
                (Control)bytes[13],
                Octets.Two(bytes, 14)
            )
            {
                Reserved = bytes[12] & 15,
                UrgentPointer = Octets.Two(bytes, 18),
                Options = bytes[HeaderLength..start],
                Payload = bytes[start..],
            }
            : null;

    public bool Has(Control any) => (Flags & any) != 0;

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

    /// <summary>The options as a script writes them, with SACK blocks counted from <paramref name="origin"/>. Null if they are malformed.</summary>
    public List<string>? DescribeOptions(uint origin)
    {
        var words = new List<string>();
        for (var rest = Options; rest is [var kind, ..];)
        {
            if (kind == 0)
                return rest.All(padding => padding == 0) ? words : null;
            var length =
                kind == 1 ? 1
                : rest is [_, >= 2 and var stated, ..] && stated <= rest.Length ? stated
                : 0;
            var word = (kind, length) switch
            {
                (_, 0) => null,
                (1, _) => "",
                (2, 4) => $"mss {Octets.Two(rest, 2)}",
                (3, 3) => $"wscale {rest[2]}",
                (4, 2) => "sackok",
                (5, 10 or 18 or 26 or 34) => "sack "
                    + string.Join(
                        ' ',
                        rest[2..length]
                            .Chunk(8)
                            .Select(block => $"{(int)(Octets.Four(block, 0) - origin)}-{(int)(Octets.Four(block, 4) - origin)}")
                    ),
                (8, 10) => "timestamps",
                (2 or 3 or 4 or 5 or 8, _) => null,
                _ => $"option {kind}",
            };
            if (word is null)
                return null;
            if (word.Length > 0)
                words.Add(word);
            rest = rest[length..];
        }
        return words;
    }
}
