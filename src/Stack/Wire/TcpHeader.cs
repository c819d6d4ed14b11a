using System.Buffers.Binary;

namespace Conformance.Stack.Wire;

/// <summary>TCP's control bits.</summary>
[Flags]
internal enum TcpBits : byte
{
    None = 0,
    Fin = 1,
    Syn = 2,
    Rst = 4,
    Psh = 8,
    Ack = 16,
    Urg = 32,
}

/// <summary>A TCP header (RFC 9293 section 3.1) with the options that we know.</summary>
internal record struct TcpHeader
{
    public const int MinimumLength = 20;

    /// <summary>A field, so that it can be filled in where it is.</summary>
    public TcpOptions Options;

    public ushort SourcePort { get; set; }

    public ushort DestinationPort { get; set; }

    public uint Sequence { get; set; }

    public uint Acknowledgment { get; set; }

    public TcpBits Bits { get; set; }

    public ushort Window { get; set; }

    public ushort UrgentPointer { get; set; }

    public readonly int Length => MinimumLength + Options.Length;

    public readonly bool Has(TcpBits bits) => (Bits & bits) != 0;

    /// <summary>SEG.LEN: the sequence numbers that a segment with this header takes up.</summary>
    public readonly int SequenceLength(int payloadLength) => payloadLength + (Has(TcpBits.Syn) ? 1 : 0) + (Has(TcpBits.Fin) ? 1 : 0);

    /// <summary>Fails on a wrong checksum, data offset or option length.</summary>
    public static bool TryRead(in Ipv4Header ip, ReadOnlySpan<byte> segment, out TcpHeader header, out ReadOnlySpan<byte> payload)
    {
        header = default;
        payload = default;
        if (segment.Length < MinimumLength || Checksum.Of(ip.Source, ip.Destination, IpProtocol.Tcp, segment) != 0)
            return false;
        var length = (segment[12] >> 4) * 4;
        if (length < MinimumLength || length > segment.Length)
            return false;

        header.SourcePort = BinaryPrimitives.ReadUInt16BigEndian(segment);
        header.DestinationPort = BinaryPrimitives.ReadUInt16BigEndian(segment[2..]);
        header.Sequence = BinaryPrimitives.ReadUInt32BigEndian(segment[4..]);
        header.Acknowledgment = BinaryPrimitives.ReadUInt32BigEndian(segment[8..]);
        header.Bits = (TcpBits)(segment[13] & 0x3F);
        header.Window = BinaryPrimitives.ReadUInt16BigEndian(segment[14..]);
        header.UrgentPointer = BinaryPrimitives.ReadUInt16BigEndian(segment[18..]);
        payload = segment[length..];
        return length == MinimumLength || header.Options.TryRead(segment[MinimumLength..length]);
    }

    /// <summary>Writes the header at the start of <paramref name="segment"/>, whose payload is already in place.</summary>
    public readonly void Write(Ipv4Address source, Ipv4Address destination, Span<byte> segment)
    {
        var length = Length;
        if (length > MinimumLength)
            Options.Write(segment[MinimumLength..]);
        var sum = Checksum.SumOfPseudoHeader(source, destination, IpProtocol.Tcp, segment.Length);
        if (segment.Length > MinimumLength)
            sum += Checksum.Sum(segment[MinimumLength..]);
        var ports = (uint)SourcePort << 16 | DestinationPort;
        var control = (uint)length / 4 << 28 | (uint)Bits << 16 | Window;
        var checksum = Checksum.OfSum(sum + ports + Sequence + Acknowledgment + control + UrgentPointer);
        segment = segment[..MinimumLength];
        BinaryPrimitives.WriteUInt32BigEndian(segment, ports);
        BinaryPrimitives.WriteUInt32BigEndian(segment[4..], Sequence);
        BinaryPrimitives.WriteUInt32BigEndian(segment[8..], Acknowledgment);
        BinaryPrimitives.WriteUInt32BigEndian(segment[12..], control);
        BinaryPrimitives.WriteUInt32BigEndian(segment[16..], (uint)checksum << 16 | UrgentPointer);
    }
}
