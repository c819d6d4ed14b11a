namespace Conformance.Harness.Tcp.Probe;

/// <summary>An IPv4 datagram as a script sees it.</summary>
internal sealed record Datagram(uint Source, uint Destination, byte Protocol, byte[] Payload)
{
    public const byte Icmp = 1,
        Tcp = 6;
    private const int HeaderLength = 20,
        MoreFragments = 0x2000,
        OffsetMask = 0x1FFF;

    public byte TimeToLive { get; init; } = 64;

    public byte TypeOfService { get; init; }

    public byte[] Options { get; init; } = [];

    public bool HasBadChecksum { get; init; }

    /// <summary>Null for a fragment, and for what is not IPv4.</summary>
    public static Datagram? Parse(ReadOnlySpan<byte> packet)
    {
        if (packet.Length < HeaderLength || packet[0] >> 4 != 4 || (Octets.Two(packet, 6) & (MoreFragments | OffsetMask)) != 0)
            return null;
        var (start, end) = ((packet[0] & 15) * 4, Octets.Two(packet, 2));
        if (start < HeaderLength || start > end || end > packet.Length)
            return null;
        return new Datagram(Octets.Four(packet, 12), Octets.Four(packet, 16), packet[9], packet[start..end].ToArray())
        {
            TimeToLive = packet[8],
            TypeOfService = packet[1],
            HasBadChecksum = Octets.Checksum(packet[..start]) != 0,
        };
    }

    /// <summary>The packet that carries a part of the payload, or all of it.</summary>
    public byte[] ToPacket(int identification, Range part)
    {
        var (offset, length) = part.GetOffsetAndLength(Payload.Length);
        var options = Octets.Padded(Options);
        var size = HeaderLength + options.Length;
        byte[] header =
        [
            (byte)(0x40 | size / 4),
            TypeOfService,
            .. Octets.Two(size + length),
            .. Octets.Two(identification),
            .. Octets.Two(offset / 8 | (offset + length < Payload.Length ? MoreFragments : 0)),
            TimeToLive,
            Protocol,
            0,
            0,
            .. Octets.Four(Source),
            .. Octets.Four(Destination),
            .. options,
        ];
        Octets.Two(Octets.Checksum(header) ^ (HasBadChecksum ? 0x0100 : 0)).CopyTo(header, 10);
        return [.. header, .. Payload[part]];
    }

    public ushort ChecksumWithPseudoHeader() =>
        Octets.Checksum([.. Octets.Four(Source), .. Octets.Four(Destination), 0, Protocol, .. Octets.Two(Payload.Length), .. Payload]);
}
