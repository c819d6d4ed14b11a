using Conformance.Fuzzing.Inputs;
using Conformance.Harness.Tcp.Probe;
using Conformance.Stack.Wire;

namespace Conformance.Fuzzing.Targets;

/// <summary>What the packet targets share: two addresses, the scenarios' frames, and checksums for any bytes.</summary>
internal static class RawPackets
{
    public const uint Peer = 0x0A00_0202,
        Own = 0x0A00_020F;
    public const int IpAt = EthernetHeader.Length;

    public static IEnumerable<List<byte[]>> Traffic(Corpus corpus) =>
        corpus
            .Recordings("tcp.")
            .Concat(corpus.Recordings("net.commands.ping", "tcp.any.data-fragments"))
            .Select(recording => recording.Frames);

    /// <summary>Gives an IP packet its length and its checksums, unless bits 1, 2 and 3 of <paramref name="spoil"/> say not to.</summary>
    public static void Seal(Span<byte> packet, int spoil)
    {
        if (packet.Length < Ipv4Header.Length || packet.Length > ushort.MaxValue)
            return;
        var start = Math.Clamp((packet[0] & 15) * 4, Ipv4Header.Length, packet.Length);
        if ((spoil & 2) == 0)
            Octets.Two(packet.Length).CopyTo(packet[2..]);
        var at = packet[9] switch
        {
            Datagram.Tcp => 16,
            Datagram.Icmp => 2,
            _ => 6,
        };
        if ((spoil & 4) == 0 && start + at + 2 <= packet.Length && (Octets.Two(packet, 6) & 0x3FFF) == 0)
        {
            packet.Slice(start + at, 2).Clear();
            var datagram = new Datagram(Octets.Four(packet, 12), Octets.Four(packet, 16), packet[9], packet[start..].ToArray());
            Octets
                .Two(packet[9] == Datagram.Icmp ? Octets.Checksum(datagram.Payload) : datagram.ChecksumWithPseudoHeader())
                .CopyTo(packet[(start + at)..]);
        }
        if ((spoil & 8) != 0)
            return;
        packet[10..12].Clear();
        Octets.Two(Octets.Checksum(packet[..start])).CopyTo(packet[10..]);
    }

    public static IEnumerable<byte[]> SegmentsOf(List<byte[]> frames) =>
        frames
            .Select(frame => Datagram.Parse(frame.AsSpan(Math.Min(IpAt, frame.Length))))
            .Where(datagram => datagram is { Protocol: Datagram.Tcp, Payload.Length: >= Segment.HeaderLength })
            .Select(datagram => datagram!.Payload);
}
