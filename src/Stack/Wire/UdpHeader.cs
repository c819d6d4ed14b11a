using System.Buffers.Binary;

namespace Conformance.Stack.Wire;

/// <summary>A UDP header (RFC 768).</summary>
internal readonly record struct UdpHeader(ushort SourcePort, ushort DestinationPort)
{
    public const int Length = 8;

    /// <summary>Fails on a wrong length or checksum. A checksum of zero means that the sender made none.</summary>
    public static bool TryRead(in Ipv4Header ip, ReadOnlySpan<byte> datagram, out UdpHeader header, out ReadOnlySpan<byte> payload)
    {
        header = default;
        payload = default;
        var length = datagram.Length < Length ? 0 : BinaryPrimitives.ReadUInt16BigEndian(datagram[4..]);
        if (
            length < Length
            || length > datagram.Length
            || ((datagram[6] | datagram[7]) != 0 && Checksum.Of(ip.Source, ip.Destination, IpProtocol.Udp, datagram[..length]) != 0)
        )
        {
            return false;
        }

        header = new(BinaryPrimitives.ReadUInt16BigEndian(datagram), BinaryPrimitives.ReadUInt16BigEndian(datagram[2..]));
        payload = datagram[Length..length];
        return true;
    }

    /// <summary>Writes the header at the start of <paramref name="datagram"/>, whose payload is already in place.</summary>
    public void Write(Ipv4Address source, Ipv4Address destination, Span<byte> datagram)
    {
        BinaryPrimitives.WriteUInt16BigEndian(datagram, SourcePort);
        BinaryPrimitives.WriteUInt16BigEndian(datagram[2..], DestinationPort);
        BinaryPrimitives.WriteUInt32BigEndian(datagram[4..], (uint)datagram.Length << 16);
        var checksum = Checksum.Of(source, destination, IpProtocol.Udp, datagram);
        BinaryPrimitives.WriteUInt16BigEndian(datagram[6..], checksum == 0 ? ushort.MaxValue : checksum);
    }
}
