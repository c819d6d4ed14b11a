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
        foreach (var (offset, packet, bytes) in _segments.OrderBy(segment => segment.Offset))
        {
            var isAfterGap = offset > next;
            var hasNothingNew = offset + bytes.Length <= next;
            if (isAfterGap || hasNothingNew)
                continue;
            pieces.Add((Math.Max(packet, pieces.Count > 0 ? pieces[^1].Packet : 0), bytes[(int)(next - offset)..]));
            next = offset + bytes.Length;
        }

        isComplete = !IsCut && next >= (Length ?? 0) && _segments.TrueForAll(segment => segment.Offset <= next);
        return pieces;
    }
}
