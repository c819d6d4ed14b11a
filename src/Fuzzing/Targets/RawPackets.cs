using Conformance.Fuzzing.Inputs;
using Conformance.Harness.Tcp.Probe;
using Conformance.Stack.Wire;

namespace Conformance.Fuzzing.Targets;

/// <summary>What the packet targets share: two addresses, the scenarios' frames, and checksums for any bytes.</summary>
internal static class RawPackets
{
    public const uint Peer = 0x0A00_0202;
    public const uint Own = 0x0A00_020F;
    public const int IpAt = EthernetHeader.Length;

    public static IEnumerable<List<byte[]>> Traffic(Corpus corpus) =>
        corpus
            .Recordings("tcp.")
            .Concat(corpus.Recordings("net.commands.ping", "tcp.any.data-fragments"))
            .Select(recording => recording.Frames);

    public static bool IsFragment(ReadOnlySpan<byte> packet) => (Octets.Two(packet, 6) & 0x3FFF) != 0;

    public static Datagram? DatagramIn(byte[] frame) => Datagram.Parse(frame.AsSpan(Math.Min(IpAt, frame.Length)));

    /// <summary>Gives an IP packet its length and its checksums, because a mutated packet would otherwise be dropped at once.</summary>
    /// <param name="packet">The packet to change.</param>
    /// <param name="choices">Bit 1 leaves the length as it is, bit 2 the payload's checksum, and bit 3 the header's checksum.</param>
    public static void Repair(Span<byte> packet, int choices)
    {
        if (packet.Length < Ipv4Header.Length || packet.Length > ushort.MaxValue)
            return;
        var headerLength = Math.Clamp((packet[0] & 15) * 4, Ipv4Header.Length, packet.Length);
        if ((choices & 2) == 0)
            Octets.Two(packet.Length).CopyTo(packet[2..]);
        if ((choices & 4) == 0 && !IsFragment(packet))
            RepairPayloadChecksum(packet, headerLength);
        if ((choices & 8) == 0)
        {
            packet[10..12].Clear();
            Octets.Two(Octets.Checksum(packet[..headerLength])).CopyTo(packet[10..]);
        }
    }

    public static IEnumerable<byte[]> SegmentsOf(List<byte[]> frames) =>
        frames
            .Select(DatagramIn)
            .Where(datagram => datagram is { Protocol: Datagram.Tcp, Payload.Length: >= Segment.HeaderLength })
            .Select(datagram => datagram!.Payload);

    private static void RepairPayloadChecksum(Span<byte> packet, int headerLength)
    {
        const int IcmpChecksumAt = 2;
        const int UdpChecksumAt = 6;
        var protocol = packet[9];
        var payload = packet[headerLength..];
        var checksumAt = protocol switch
        {
            Datagram.Tcp => Segment.ChecksumAt,
            Datagram.Icmp => IcmpChecksumAt,
            _ => UdpChecksumAt,
        };
        if (checksumAt + 2 > payload.Length)
            return;
        payload.Slice(checksumAt, 2).Clear();
        var datagram = new Datagram(Octets.Four(packet, 12), Octets.Four(packet, 16), protocol, payload.ToArray());
        var checksum = protocol == Datagram.Icmp ? Octets.Checksum(payload) : datagram.ChecksumWithPseudoHeader();
        Octets.Two(checksum).CopyTo(payload[checksumAt..]);
    }
}
