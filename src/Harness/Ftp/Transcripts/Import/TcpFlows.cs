using System.Buffers.Binary;
using System.Net;

namespace Conformance.Harness.Ftp.Transcripts.Import;

/// <summary>One direction of a captured TCP connection.</summary>
internal sealed class CapturedFlow(IPEndPoint from, IPEndPoint to, uint start, int firstPacket)
{
    private readonly List<(long Offset, int Packet, ReadOnlyMemory<byte> Bytes)> _segments = [];

    public IPEndPoint From => from;

    public IPEndPoint To => to;

    /// <summary>The sequence number of its first byte.</summary>
    public uint Start => start;

    public int FirstPacket => firstPacket;

    /// <summary>The number of bytes before its FIN, if that was seen.</summary>
    public long? Length { get; set; }

    public bool WasReset { get; set; }

    /// <summary>A packet was cut short by the capture's snapshot length.</summary>
    public bool IsCut { get; set; }

    public void Add(uint sequence, int packet, ReadOnlyMemory<byte> bytes) => _segments.Add(((int)(sequence - start), packet, bytes));

    /// <summary>Its bytes in order, each piece with the packet that made it readable. It ends at the first gap.</summary>
    public List<(int Packet, ReadOnlyMemory<byte> Bytes)> Reassemble(out bool isComplete)
    {
        var pieces = new List<(int Packet, ReadOnlyMemory<byte> Bytes)>();
        long next = 0;
        foreach (
            var (offset, packet, bytes) in _segments
                .OrderBy(segment => segment.Offset)
                .Where(segment => segment.Offset <= next && segment.Offset + segment.Bytes.Length > next)
        )
        {
            pieces.Add((Math.Max(packet, pieces.Count > 0 ? pieces[^1].Packet : 0), bytes[(int)(next - offset)..]));
            next = offset + bytes.Length;
        }

        isComplete = !IsCut && next >= (Length ?? 0) && _segments.TrueForAll(segment => segment.Offset <= next);
        return pieces;
    }
}

/// <summary>Sorts captured frames into TCP flows. Checksums are not checked, since a capturing host often leaves them to its card.</summary>
internal static class TcpFlows
{
    private const int ShortestTcpHeader = 20;
    private const byte TcpProtocolNumber = 6;

    public static List<CapturedFlow> In(CaptureFile capture)
    {
        var flows = new List<CapturedFlow>();
        var current = new Dictionary<(IPEndPoint, IPEndPoint), CapturedFlow>();
        foreach (var (number, (linkType, frame)) in capture.Packets().Index())
        {
            if (
                IpOffset(linkType, frame.Span) is not { } offset
                || offset >= frame.Length
                || Unwrap(frame[offset..]) is not var (source, destination, segment, isCut)
                || segment.Length < ShortestTcpHeader
                || (segment.Span[12] >> 4) * 4 is not (>= ShortestTcpHeader and var headerLength)
                || headerLength > segment.Length
            )
            {
                continue;
            }

            var tcp = segment.Span;
            var key = (
                new IPEndPoint(source, BinaryPrimitives.ReadUInt16BigEndian(tcp)),
                new IPEndPoint(destination, BinaryPrimitives.ReadUInt16BigEndian(tcp[2..]))
            );
            var bits = (ControlBits)tcp[13];
            var sequence = BinaryPrimitives.ReadUInt32BigEndian(tcp[4..]) + (bits.HasFlag(ControlBits.Syn) ? 1u : 0u);
            // Another SYN between the same ports is another connection.
            if (!current.TryGetValue(key, out var flow) || (bits.HasFlag(ControlBits.Syn) && flow.Start != sequence))
                flows.Add(current[key] = flow = new CapturedFlow(key.Item1, key.Item2, sequence, number));
            if (segment.Length > headerLength)
                flow.Add(sequence, number, segment[headerLength..]);
            if (bits.HasFlag(ControlBits.Fin))
                flow.Length = sequence - flow.Start + segment.Length - headerLength;
            flow.WasReset |= bits.HasFlag(ControlBits.Rst);
            flow.IsCut |= isCut;
        }

        return flows;
    }

    /// <summary>By the link types of the pcap format: BSD loopback, Ethernet with or without a VLAN tag, raw IP, and Linux's "any".</summary>
    private static int? IpOffset(int linkType, ReadOnlySpan<byte> frame) =>
        linkType switch
        {
            0 or 108 => 4,
            1 when frame is [_, _, _, _, _, _, _, _, _, _, _, _, 0x81, 0x00, ..] => 18,
            1 when frame is [_, _, _, _, _, _, _, _, _, _, _, _, 0x08, 0x00, ..] or [_, _, _, _, _, _, _, _, _, _, _, _, 0x86, 0xDD, ..] =>
                14,
            12 or 101 or 228 or 229 => 0,
            113 => 16,
            276 => 20,
            _ => null,
        };

    private static (IPAddress Source, IPAddress Destination, ReadOnlyMemory<byte> Segment, bool IsCut)? Unwrap(ReadOnlyMemory<byte> packet)
    {
        var ip = packet.Span;
        var isIpv4 = ip[0] >> 4 == 4;
        var header = isIpv4 ? (ip[0] & 0xF) * 4 : 40;
        if (
            ip[0] >> 4 is not (4 or 6)
            || header < 20
            || ip.Length < header
            || ip[isIpv4 ? 9 : 6] != TcpProtocolNumber
            || (isIpv4 && (BinaryPrimitives.ReadUInt16BigEndian(ip[6..]) & 0x3FFF) != 0)
        )
        {
            return null;
        }
        // With segmentation offload the length field may be zero.
        var total = BinaryPrimitives.ReadUInt16BigEndian(ip[(isIpv4 ? 2 : 4)..]) is > 0 and var length
            ? length + (isIpv4 ? 0 : header)
            : ip.Length;
        return total < header
            ? null
            : (
                new IPAddress(isIpv4 ? ip[12..16] : ip[8..24]),
                new IPAddress(isIpv4 ? ip[16..20] : ip[24..40]),
                packet[header..Math.Min(total, ip.Length)],
                total > ip.Length
            );
    }

    /// <summary>The control bits of a TCP header that matter here (RFC 9293 section 3.1).</summary>
    [Flags]
    private enum ControlBits : byte
    {
        Fin = 1,
        Syn = 2,
        Rst = 4,
    }
}
