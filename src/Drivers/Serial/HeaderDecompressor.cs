using System.Buffers.Binary;

namespace Conformance.Drivers.Serial;

/// <summary>The receiving half of header compression (RFC 1144 section 3.2.4).</summary>
internal sealed class HeaderDecompressor
{
    private readonly byte[]?[] _slots = new byte[HeaderCompressor.Slots][];

    // Null after damage, when a frame that names no connection could belong to any.
    private int? _current;

    /// <summary>A frame was damaged or lost (RFC 1144 section 4.1).</summary>
    public void Toss() => _current = null;

    /// <summary>The IP packet, or null if the frame must be dropped.</summary>
    public byte[]? Decompress(ReadOnlySpan<byte> frame)
    {
        var packet = frame switch
        {
            [>= (byte)Changes.Compressed, ..] => Expand(frame),
            [>= HeaderCompressor.Uncompressed, ..] => Remember(frame.ToArray()),
            _ => frame.ToArray(),
        };
        if (packet is null)
            Toss();
        return packet;
    }

    private static bool TryTake(ref ReadOnlySpan<byte> rest, bool isThere, out ushort delta)
    {
        var length =
            !isThere ? 0
            : rest is [0, ..] ? 3
            : 1;
        delta =
            length == 0 || rest.Length < length ? default
            : length == 1 ? rest[0]
            : BinaryPrimitives.ReadUInt16BigEndian(rest[1..]);
        if (rest.Length < length)
            return false;
        rest = rest[length..];
        return true;
    }

    private byte[]? Remember(byte[] packet)
    {
        packet[0] &= 0x4F;
        if (!TcpIpHeaders.AreWhole(packet) || packet[TcpIpHeaders.ProtocolAt] is >= HeaderCompressor.Slots)
            return null;
        (_current, packet[TcpIpHeaders.ProtocolAt]) = (packet[TcpIpHeaders.ProtocolAt], TcpIpHeaders.Tcp);
        _slots[_current.Value] = packet[..new TcpIpHeaders(packet).Length];
        return packet;
    }

    private byte[]? Expand(ReadOnlySpan<byte> frame)
    {
        var changes = (Changes)frame[0];
        var start = changes.HasFlag(Changes.Connection) ? 2 : 1;
        if (
            frame.Length < start + 2
            || (start == 2 ? frame[1] : _current) is not (< HeaderCompressor.Slots and var slot)
            || _slots[slot] is not { } saved
        )
        {
            return null;
        }

        var rest = frame[(start + 2)..];
        var special = changes & Changes.Bulk;
        var sent = special is Changes.Echoed or Changes.Bulk ? changes & ~Changes.Bulk : changes;
        var headers = new TcpIpHeaders(saved);
        if (
            !TryTake(ref rest, sent.HasFlag(Changes.Urgent), out var urgent)
            || !TryTake(ref rest, sent.HasFlag(Changes.Window), out var window)
            || !TryTake(ref rest, sent.HasFlag(Changes.Acknowledgment), out var acknowledgment)
            || !TryTake(ref rest, sent.HasFlag(Changes.Sequence), out var sequence)
            || !TryTake(ref rest, sent.HasFlag(Changes.Identification), out var identification)
            || headers.Length + rest.Length > ushort.MaxValue
        )
        {
            return null;
        }

        _current = slot;
        headers.Sequence += special is Changes.Echoed or Changes.Bulk ? (uint)headers.PayloadLength : sequence;
        headers.Acknowledgment += special == Changes.Echoed ? (uint)headers.PayloadLength : acknowledgment;
        headers.Window += window;
        headers.UrgentPointer = sent.HasFlag(Changes.Urgent) ? urgent : headers.UrgentPointer;
        headers.Identification += sent.HasFlag(Changes.Identification) ? identification : (ushort)1;
        headers.Flags = (byte)(
            headers.Flags & ~(TcpIpHeaders.Psh | TcpIpHeaders.Urg)
            | (sent.HasFlag(Changes.Push) ? TcpIpHeaders.Psh : 0)
            | (sent.HasFlag(Changes.Urgent) ? TcpIpHeaders.Urg : 0)
        );
        frame.Slice(start, 2).CopyTo(headers.Checksum);
        headers.TotalLength = (ushort)(headers.Length + rest.Length);
        headers.SealIp();
        return [.. saved, .. rest];
    }
}
