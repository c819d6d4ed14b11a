using System.Buffers.Binary;

namespace Conformance.Stack.Wire;

internal enum IpProtocol : byte
{
    Icmp = 1,
    Tcp = 6,
    Udp = 17,
}

/// <summary>An IPv4 header (RFC 791). Options are skipped when read and never written.</summary>
internal readonly record struct Ipv4Header(Ipv4Address Source, Ipv4Address Destination, IpProtocol Protocol)
{
    public const int Length = 20,
        MaxPayload = ushort.MaxValue - Length;

    private const int MoreFragmentsBit = 0x2000;
    private const int OffsetMask = 0x1FFF;

    public ushort Identification { get; init; }

    /// <summary>When sending, zero asks for the host's default.</summary>
    public byte TimeToLive { get; init; }

    public byte TypeOfService { get; init; }

    public bool MoreFragments { get; init; }

    /// <summary>In bytes, a multiple of eight.</summary>
    public int FragmentOffset { get; init; }

    public bool IsFragment => MoreFragments || FragmentOffset != 0;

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
            || (!isQuoted && Checksum.Of(packet[..headerLength]) != 0)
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

    /// <summary>Writes the header at the start of <paramref name="packet"/>, which is the whole packet.</summary>
    public void Write(Span<byte> packet) => Write(packet, packet.Length);

    public void Write(Span<byte> packet, int totalLength)
    {
        (packet[0], packet[1]) = (0x45, TypeOfService);
        BinaryPrimitives.WriteUInt16BigEndian(packet[2..], (ushort)totalLength);
        BinaryPrimitives.WriteUInt16BigEndian(packet[4..], Identification);
        BinaryPrimitives.WriteUInt16BigEndian(packet[6..], (ushort)((MoreFragments ? MoreFragmentsBit : 0) | FragmentOffset / 8));
        (packet[8], packet[9], packet[10], packet[11]) = (TimeToLive, (byte)Protocol, 0, 0);
        Source.Write(packet[12..]);
        Destination.Write(packet[16..]);
        BinaryPrimitives.WriteUInt16BigEndian(packet[10..], Checksum.Of(packet[..Length]));
    }
}
