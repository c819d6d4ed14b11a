using Conformance.Stack.Wire;

namespace Conformance.Drivers.Serial;

/// <summary>The first byte of a compressed header (RFC 1144 section 3.2.2): which fields follow.</summary>
[Flags]
internal enum Changes : byte
{
    None = 0,
    Urgent = 0x01,
    Window = 0x02,
    Acknowledgment = 0x04,
    Sequence = 0x08,
    Push = 0x10,
    Identification = 0x20,
    Connection = 0x40,
    Compressed = 0x80,

    /// <summary>In place of an unlikely combination: both numbers grow by the last packet's data, as when typing is echoed.</summary>
    Echoed = Sequence | Window | Urgent,

    /// <summary>Likewise: the sequence number grows by the last packet's data.</summary>
    Bulk = Echoed | Acknowledgment,
}

/// <summary>The sending half of Van Jacobson's TCP/IP header compression (RFC 1144 section 3.2.3).</summary>
internal sealed class HeaderCompressor
{
    public const int Slots = 16;

    /// <summary>In place of IP's version: a whole header, whose protocol field holds the slot.</summary>
    public const byte Uncompressed = 0x70;

    // The most recently used first.
    private readonly List<(byte Slot, byte[] Headers)> _connections = [];
    private int _lastSlot = -1;

    public byte[] Compress(ReadOnlySpan<byte> original)
    {
        var packet = original.ToArray();
        if (!IsCompressible(packet))
            return packet;
        var known = _connections.FindIndex(connection => new TcpIpHeaders(connection.Headers).IsSameConnection(new TcpIpHeaders(packet)));
        var at = known >= 0 ? known : Math.Min(_connections.Count, Slots - 1);
        var (slot, last) = at < _connections.Count ? _connections[at] : ((byte)at, []);
        _connections.RemoveAll(connection => connection.Slot == slot);
        var headers = new TcpIpHeaders(packet);
        _connections.Insert(0, (slot, packet[..headers.Length]));
        (var isSameSlot, _lastSlot) = (slot == _lastSlot, slot);

        var deltas = new List<byte>();
        if (known >= 0 && ChangesOf(new TcpIpHeaders(last), headers, deltas) is { } changes)
        {
            byte[] start = isSameSlot ? [(byte)changes] : [(byte)(changes | Changes.Connection), slot];
            return [.. start, .. headers.Checksum, .. deltas, .. packet.AsSpan(headers.Length)];
        }
        (packet[0], packet[TcpIpHeaders.ProtocolAt]) = ((byte)(packet[0] | Uncompressed), slot);
        return packet;
    }

    private static bool IsCompressible(byte[] packet) =>
        TcpIpHeaders.AreWhole(packet)
        && Ipv4Header.TryRead(packet, out var ip, out _)
        && ip is { Protocol: IpProtocol.Tcp, IsFragment: false }
        && (new TcpIpHeaders(packet).Flags & (TcpIpHeaders.Syn | TcpIpHeaders.Fin | TcpIpHeaders.Rst | TcpIpHeaders.Ack))
            == TcpIpHeaders.Ack;

    /// <summary>Null if the header must go whole. That is so for every retransmission, which is how a damaged frame is got over.</summary>
    private static Changes? ChangesOf(TcpIpHeaders last, TcpIpHeaders next, List<byte> deltas)
    {
        var isUrgent = (next.Flags & TcpIpHeaders.Urg) != 0;
        var (sequence, acknowledgment) = (next.Sequence - last.Sequence, next.Acknowledgment - last.Acknowledgment);
        if (!next.IsAlike(last) || (sequence | acknowledgment) > ushort.MaxValue || (!isUrgent && next.UrgentPointer != last.UrgentPointer))
            return null;
        Changes Add(Changes field, bool isSent, uint value)
        {
            deltas.AddRange(
                !isSent ? []
                : value is > 0 and < 256 ? [(byte)value]
                : (ReadOnlySpan<byte>)[0, (byte)(value >> 8), (byte)value]
            );
            return isSent ? field : Changes.None;
        }

        var changes =
            Add(Changes.Urgent, isUrgent, next.UrgentPointer)
            | Add(Changes.Window, next.Window != last.Window, (ushort)(next.Window - last.Window))
            | Add(Changes.Acknowledgment, acknowledgment != 0, acknowledgment)
            | Add(Changes.Sequence, sequence != 0, sequence);
        if (changes is Changes.Echoed or Changes.Bulk || (changes == Changes.None && (last.PayloadLength > 0 || next.PayloadLength == 0)))
            return null;
        // The RFC's own decompressor leaves URG as it was in the two special cases.
        var follows = sequence == last.PayloadLength && (last.Flags & TcpIpHeaders.Urg) == 0;
        if (
            follows
            && (changes == Changes.Sequence || (changes == (Changes.Sequence | Changes.Acknowledgment) && acknowledgment == sequence))
        )
        {
            changes = changes == Changes.Sequence ? Changes.Bulk : Changes.Echoed;
            deltas.Clear();
        }
        var identification = (ushort)(next.Identification - last.Identification);
        return changes
            | Add(Changes.Identification, identification != 1, identification)
            | ((next.Flags & TcpIpHeaders.Psh) != 0 ? Changes.Push : Changes.None)
            | Changes.Compressed;
    }
}
