using System.Buffers.Binary;
using System.Net;

namespace Conformance.Harness.Ftp.Transcripts.Import;

/// <summary>
/// Sorts captured frames into TCP flows. Checksums are not checked, since a capturing host often leaves them to its card.
/// </summary>
internal static class TcpFlows
{
    private const int ShortestTcpHeader = 20;
    private const int ShortestIpv4Header = 20;
    private const int Ipv6Header = 40;
    private const int FragmentBits = 0x3FFF;
    private const byte TcpProtocolNumber = 6;

    public static List<CapturedFlow> In(CaptureFile capture)
    {
        var flows = new List<CapturedFlow>();
        var current = new Dictionary<(IPEndPoint, IPEndPoint), CapturedFlow>();
        foreach (var (number, (linkType, frame)) in capture.Packets().Index())
        {
            if (IpOffset(linkType, frame.Span) is not { } offset || offset >= frame.Length)
                continue;
            if (Unwrap(frame[offset..]) is not var (source, destination, segment, isCut) || segment.Length < ShortestTcpHeader)
                continue;
            var tcp = segment.Span;
            var headerLength = (tcp[12] >> 4) * 4;
            if (headerLength < ShortestTcpHeader || headerLength > segment.Length)
                continue;

            var from = new IPEndPoint(source, BinaryPrimitives.ReadUInt16BigEndian(tcp));
            var to = new IPEndPoint(destination, BinaryPrimitives.ReadUInt16BigEndian(tcp[2..]));
            var bits = (ControlBits)tcp[13];
            var sequence = BinaryPrimitives.ReadUInt32BigEndian(tcp[4..]) + (bits.HasFlag(ControlBits.Syn) ? 1u : 0u);
            // Another SYN between the same ports is another connection.
            if (!current.TryGetValue((from, to), out var flow) || (bits.HasFlag(ControlBits.Syn) && flow.Start != sequence))
            {
                flow = new CapturedFlow(from, to, sequence, number);
                current[(from, to)] = flow;
                flows.Add(flow);
            }
            if (segment.Length > headerLength)
                flow.Add(sequence, number, segment[headerLength..]);
            if (bits.HasFlag(ControlBits.Fin))
                flow.Length = sequence - flow.Start + segment.Length - headerLength;
            flow.WasReset |= bits.HasFlag(ControlBits.Rst);
            flow.IsCut |= isCut;
        }

        return flows;
    }

    /// <summary>Where IP starts in a frame of BSD's loopback, Ethernet with or without a VLAN tag, raw IP, or Linux's "any".</summary>
    private static int? IpOffset(int linkType, ReadOnlySpan<byte> frame) =>
        linkType switch
        {
            0 or 108 => 4,
            1 => IpOffsetInEthernet(frame),
            12 or 101 or 228 or 229 => 0,
            113 => 16,
            276 => 20,
            _ => null,
        };

    private static int? IpOffsetInEthernet(ReadOnlySpan<byte> frame)
    {
        const int TypeAt = 12;
        if (frame.Length < TypeAt + 2)
            return null;
        return BinaryPrimitives.ReadUInt16BigEndian(frame[TypeAt..]) switch
        {
            0x8100 => 18,
            0x0800 or 0x86DD => 14,
            _ => null,
        };
    }

    /// <summary>Returns null for anything but TCP in an IP packet that is not a fragment.</summary>
    private static TcpPacket? Unwrap(ReadOnlyMemory<byte> packet) =>
        (packet.Span[0] >> 4) switch
        {
            4 => UnwrapIpv4(packet),
            6 => UnwrapIpv6(packet),
            _ => null,
        };

    private static TcpPacket? UnwrapIpv4(ReadOnlyMemory<byte> packet)
    {
        var ip = packet.Span;
        var header = (ip[0] & 0xF) * 4;
        if (header < ShortestIpv4Header || ip.Length < header || ip[9] != TcpProtocolNumber)
            return null;
        if ((BinaryPrimitives.ReadUInt16BigEndian(ip[6..]) & FragmentBits) != 0)
            return null;
        int total = BinaryPrimitives.ReadUInt16BigEndian(ip[2..]);
        // With segmentation offload the length field may be zero.
        if (total == 0)
            total = ip.Length;
        if (total < header)
            return null;
        var segment = packet[header..Math.Min(total, ip.Length)];
        return new TcpPacket(new IPAddress(ip[12..16]), new IPAddress(ip[16..20]), segment, IsCut: total > ip.Length);
    }

    private static TcpPacket? UnwrapIpv6(ReadOnlyMemory<byte> packet)
    {
        var ip = packet.Span;
        if (ip.Length < Ipv6Header || ip[6] != TcpProtocolNumber)
            return null;
        var payloadLength = BinaryPrimitives.ReadUInt16BigEndian(ip[4..]);
        // Here too, segmentation offload may leave the length field zero.
        var total = payloadLength == 0 ? ip.Length : Ipv6Header + payloadLength;
        var segment = packet[Ipv6Header..Math.Min(total, ip.Length)];
        return new TcpPacket(new IPAddress(ip[8..24]), new IPAddress(ip[24..40]), segment, IsCut: total > ip.Length);
    }

    private sealed record TcpPacket(IPAddress Source, IPAddress Destination, ReadOnlyMemory<byte> Segment, bool IsCut);

    /// <summary>The control bits of a TCP header that matter here (RFC 9293 section 3.1).</summary>
    [Flags]
    private enum ControlBits : byte
    {
        Fin = 1,
        Syn = 2,
        Rst = 4,
    }
}
