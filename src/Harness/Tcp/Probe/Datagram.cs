namespace Conformance.Harness.Tcp.Probe;

/// <summary>An IPv4 datagram as a script sees it.</summary>
internal sealed record Datagram(uint Source, uint Destination, byte Protocol, byte[] Payload)
{
    public const byte Icmp = 1;
    public const byte Tcp = 6;
    private const int HeaderLength = 20;
    private const int MoreFragments = 0x2000;
    private const int OffsetMask = 0x1FFF;

    public byte TimeToLive { get; init; } = 64;

    public byte TypeOfService { get; init; }

    public byte[] Options { get; init; } = [];

    public bool HasBadChecksum { get; init; }

    public int Version { get; init; } = 4;

    /// <summary>How many bytes more than there are its length field claims.</summary>
    public int Exaggeration { get; init; }

    /// <summary>Bytes that follow it in its frame, as padding does.</summary>
    public byte[] Trailer { get; init; } = [];

    /// <summary>Returns null for a fragment, and for anything that is not IPv4.</summary>
    public static Datagram? Parse(ReadOnlySpan<byte> packet)
    {
        if (packet.Length < HeaderLength || packet[0] >> 4 != 4 || (Octets.Two(packet, 6) & (MoreFragments | OffsetMask)) != 0)
            return null;
        var start = (packet[0] & 15) * 4;
        var end = Octets.Two(packet, 2);
        if (start < HeaderLength || start > end || end > packet.Length)
            return null;
        return new Datagram(Octets.Four(packet, 12), Octets.Four(packet, 16), packet[9], packet[start..end].ToArray())
        {
            TimeToLive = packet[8],
            TypeOfService = packet[1],
            HasBadChecksum = Octets.Checksum(packet[..start]) != 0,
        };
    }

    /// <summary>An ICMP message. Its <paramref name="rest"/> is all that follows the checksum.</summary>
    public static Datagram OfIcmp(uint source, uint destination, int type, int code, byte[] rest)
    {
        byte[] message = [(byte)type, (byte)code, 0, 0, .. rest];
        Octets.Two(Octets.Checksum(message)).CopyTo(message, 2);
        return new Datagram(source, destination, Icmp, message);
    }

    /// <summary>The packet that carries a part of the payload, or all of it.</summary>
    public byte[] ToPacket(int identification, Range part)
    {
        var (offset, length) = part.GetOffsetAndLength(Payload.Length);
        var options = Octets.Padded(Options);
        var size = HeaderLength + options.Length;
        var fragmentField = offset / 8;
        if (offset + length < Payload.Length)
            fragmentField |= MoreFragments;
        byte[] header =
        [
            (byte)(Version << 4 | size / 4),
            TypeOfService,
            .. Octets.Two(size + length + Exaggeration),
            .. Octets.Two(identification),
            .. Octets.Two(fragmentField),
            TimeToLive,
            Protocol,
            0,
            0,
            .. Octets.Four(Source),
            .. Octets.Four(Destination),
            .. options,
        ];
        var checksum = Octets.Checksum(header);
        if (HasBadChecksum)
            checksum ^= 0x0100;
        Octets.Two(checksum).CopyTo(header, 10);
        return [.. header, .. Payload[part]];
    }

    public ushort ChecksumWithPseudoHeader() =>
        Octets.Checksum([.. Octets.Four(Source), .. Octets.Four(Destination), 0, Protocol, .. Octets.Two(Payload.Length), .. Payload]);
}
