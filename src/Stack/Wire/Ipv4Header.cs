using System.Buffers.Binary;

namespace Conformance.Stack.Wire;

internal enum IpProtocol : byte
{
    Icmp = 1,
    Tcp = 6,
    Udp = 17,
}

/// <summary>An IPv4 header (RFC 791). Options are skipped when read and never written.</summary>
internal record struct Ipv4Header(Ipv4Address Source, Ipv4Address Destination, IpProtocol Protocol)
{
    public const int Length = 20,
        MaxPayload = ushort.MaxValue - Length;

    private const int MoreFragmentsBit = 0x2000;
    private const int OffsetMask = 0x1FFF;

    public ushort Identification { get; set; }

    /// <summary>When sending, zero asks for the host's default.</summary>
    public byte TimeToLive { get; set; }

    public byte TypeOfService { get; set; }

    public bool MoreFragments { get; init; }

    /// <summary>In bytes, a multiple of eight.</summary>
    public int FragmentOffset { get; init; }

    public readonly bool IsFragment => MoreFragments || FragmentOffset != 0;

    /// <summary>Fails on a wrong version, length or checksum. The payload excludes the link's padding.</summary>
    public static bool TryRead(ReadOnlySpan<byte> packet, out Ipv4Header header, out ReadOnlySpan<byte> payload) =>
        TryRead(packet, isQuoted: false, out header, out payload);

    /// <summary>Reads the start of a packet as an ICMP error quotes it: cut short, and perhaps changed on its way.</summary>
    public static bool TryReadQuoted(ReadOnlySpan<byte> quote, out Ipv4Header header, out ReadOnlySpan<byte> start) =>
        TryRead(quote, isQuoted: true, out header, out start) && header.FragmentOffset == 0;

    private static bool TryRead(ReadOnlySpan<byte> packet, bool isQuoted, out Ipv4Header header, out ReadOnlySpan<byte> payload)
    {
        header = default;
        payload = default;
        if (packet.Length < Length || packet[0] >> 4 != 4)
            return false;
        var headerLength = (packet[0] & 0xF) * 4;
        var totalLength = isQuoted ? packet.Length : BinaryPrimitives.ReadUInt16BigEndian(packet[2..]);
        if (
            headerLength < Length
            || totalLength < headerLength
            || totalLength > packet.Length
            || (!isQuoted && ChecksumOf(packet[..headerLength]) != 0)
        )
        {
            return false;
        }

        int fragment = BinaryPrimitives.ReadUInt16BigEndian(packet[6..]);
        header = new(Ipv4Address.Read(packet[12..]), Ipv4Address.Read(packet[16..]), (IpProtocol)packet[9])
        {
            Identification = BinaryPrimitives.ReadUInt16BigEndian(packet[4..]),
            TypeOfService = packet[1],
            TimeToLive = packet[8],
            MoreFragments = (fragment & MoreFragmentsBit) != 0,
            FragmentOffset = (fragment & OffsetMask) * 8,
        };
        payload = packet[headerLength..totalLength];
        return true;
    }

    private static ushort ChecksumOf(ReadOnlySpan<byte> header)
    {
        if (header.Length != Length)
            return Checksum.Of(header);
        // Nearly every header has just these five words, and a loop would cost more than the adding.
        return Checksum.OfSum((ulong)Word(header, 0) + Word(header, 4) + Word(header, 8) + Word(header, 12) + Word(header, 16));
    }

    private static uint Word(ReadOnlySpan<byte> header, int offset) => BinaryPrimitives.ReadUInt32BigEndian(header[offset..]);

    /// <summary>Writes the header at the start of <paramref name="packet"/>, which is the whole packet.</summary>
    public readonly void Write(Span<byte> packet) => Write(packet, packet.Length);

    public readonly void Write(Span<byte> packet, int totalLength)
    {
        var first = 0x4500_0000 | (uint)TypeOfService << 16 | (ushort)totalLength;
        var second = (uint)Identification << 16 | (ushort)((MoreFragments ? MoreFragmentsBit : 0) | FragmentOffset / 8);
        var third = (uint)TimeToLive << 24 | (uint)Protocol << 16;
        var checksum = Checksum.OfSum((ulong)first + second + third + Source.Value + Destination.Value);
        packet = packet[..Length];
        BinaryPrimitives.WriteUInt32BigEndian(packet, first);
        BinaryPrimitives.WriteUInt32BigEndian(packet[4..], second);
        BinaryPrimitives.WriteUInt32BigEndian(packet[8..], third | checksum);
        Source.Write(packet[12..]);
        Destination.Write(packet[16..]);
    }
}
