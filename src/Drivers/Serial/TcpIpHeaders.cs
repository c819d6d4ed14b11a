using System.Buffers.Binary;

namespace Conformance.Drivers.Serial;

/// <summary>The fields of an IP and a TCP header that header compression works on, in place.</summary>
internal readonly ref struct TcpIpHeaders(Span<byte> bytes)
{
    public const byte Tcp = 6,
        Fin = 0x01,
        Syn = 0x02,
        Rst = 0x04,
        Psh = 0x08,
        Ack = 0x10,
        Urg = 0x20;
    public const int ProtocolAt = 9;
    private const int Least = 20;

    private readonly Span<byte> _bytes = bytes;

    public Span<byte> Ip => _bytes[..((_bytes[0] & 0x0F) * 4)];

    /// <summary>The TCP header alone.</summary>
    public Span<byte> Segment => _bytes.Slice(Ip.Length, (_bytes[Ip.Length + 12] >> 4) * 4);

    public int Length => Ip.Length + Segment.Length;

    public int PayloadLength => TotalLength - Length;

    public ref byte Flags => ref Segment[13];

    public ushort TotalLength
    {
        get => BinaryPrimitives.ReadUInt16BigEndian(Ip[2..]);
        set => BinaryPrimitives.WriteUInt16BigEndian(Ip[2..], value);
    }

    public ushort Identification
    {
        get => BinaryPrimitives.ReadUInt16BigEndian(Ip[4..]);
        set => BinaryPrimitives.WriteUInt16BigEndian(Ip[4..], value);
    }

    public uint Sequence
    {
        get => BinaryPrimitives.ReadUInt32BigEndian(Segment[4..]);
        set => BinaryPrimitives.WriteUInt32BigEndian(Segment[4..], value);
    }

    public uint Acknowledgment
    {
        get => BinaryPrimitives.ReadUInt32BigEndian(Segment[8..]);
        set => BinaryPrimitives.WriteUInt32BigEndian(Segment[8..], value);
    }

    public ushort Window
    {
        get => BinaryPrimitives.ReadUInt16BigEndian(Segment[14..]);
        set => BinaryPrimitives.WriteUInt16BigEndian(Segment[14..], value);
    }

    public Span<byte> Checksum => Segment[16..18];

    public ushort UrgentPointer
    {
        get => BinaryPrimitives.ReadUInt16BigEndian(Segment[18..]);
        set => BinaryPrimitives.WriteUInt16BigEndian(Segment[18..], value);
    }

    /// <summary>Whether both headers are all there, and the IP header's length is the packet's.</summary>
    public static bool AreWhole(ReadOnlySpan<byte> packet) =>
        packet.Length >= 2 * Least
        && (packet[0] & 0x0F) * 4 is >= Least and var ip
        && packet.Length >= ip + Least
        && (packet[ip + 12] >> 4) * 4 is >= Least and var tcp
        && packet.Length >= ip + tcp
        && BinaryPrimitives.ReadUInt16BigEndian(packet[2..]) == packet.Length;

    public bool IsSameConnection(TcpIpHeaders other) =>
        Ip[12..20].SequenceEqual(other.Ip[12..20]) && Segment[..4].SequenceEqual(other.Segment[..4]);

    /// <summary>Whether they agree in all that a compressed header has no way to tell.</summary>
    public bool IsAlike(TcpIpHeaders other) =>
        Ip[..2].SequenceEqual(other.Ip[..2])
        && Ip[6..10].SequenceEqual(other.Ip[6..10])
        && Ip[Least..].SequenceEqual(other.Ip[Least..])
        && Segment[12] == other.Segment[12]
        && (Flags | Psh | Urg) == (other.Flags | Psh | Urg)
        && Segment[Least..].SequenceEqual(other.Segment[Least..]);

    public void SealIp()
    {
        Ip[10..12].Clear();
        BinaryPrimitives.WriteUInt16BigEndian(Ip[10..], Stack.Wire.Checksum.Of(Ip));
    }
}
