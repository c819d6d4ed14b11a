using System.Net;
using Conformance.Fuzzing.Inputs;
using Conformance.Harness.Tcp.Probe;
using Conformance.Stack;
using Conformance.Stack.Ip;
using Conformance.Stack.Simulation;
using Conformance.Stack.Wire;
using static Conformance.Fuzzing.Inputs.InvariantException;
using static Conformance.Fuzzing.Targets.RawPackets;

namespace Conformance.Fuzzing.Targets;

/// <summary>
/// Frames and fragments. The decoders of the packet scripts check the results, because they share no code with our stack.
/// </summary>
internal static class PacketTargets
{
    public static IEnumerable<FuzzTarget> All =>
        [
            new(
                "frames",
                "Frames into a live host: what it sends is well formed, it takes no bad packet, and it still answers ping",
                Frames,
                corpus => Traffic(corpus).Select(frames => Records.Join(frames.Take(12).Select(frame => (byte[])[0, .. frame])))
            )
            {
                Separator = Records.Separator,
            },
            new("fragments", "IP fragments in any order: a datagram comes out only whole and right", Fragments, FragmentSeeds)
            {
                Separator = Records.Separator,
            },
        ];

    /// <summary>Each record is a byte of choices and a frame. The byte's upper half is the seconds to wait.</summary>
    private static void Frames(byte[] input)
    {
        var simulator = new Simulator(1);
        var port = new CheckedPort();
        var stack = new NetworkStack(simulator, port, new IPAddress(Octets.Four(Own)));
        using var listener = stack.Listen(new IPEndPoint(IPAddress.Any, 21));
        using var udp = stack.Udp.Bind(7);
        simulator.Run(async () =>
        {
            var records = Records.Split(input).Where(record => record.Length is > 0 and <= 1 + Drivers.Links.EthernetLink.MaxFrame);
            foreach (var record in records)
            {
                var frame = record[1..];
                if (frame.Length >= IpAt + Ipv4Header.Length && Octets.Two(frame, 12) == (ushort)EtherType.Ipv4)
                {
                    if ((record[0] & 1) == 0)
                        ((byte[])[.. Octets.Four(Peer), .. Octets.Four(Own)]).CopyTo(frame, IpAt + 12);
                    port.Address.Write(frame);
                    Repair(frame.AsSpan(IpAt), record[0]);
                }
                var taken = stack.Ip.Counters[Counter.IpReceived];
                var packet = frame[Math.Min(IpAt, frame.Length)..];
                port.Receiver!(frame);
                var isFragment = packet.Length >= Ipv4Header.Length && IsFragment(packet);
                Require(
                    taken == stack.Ip.Counters[Counter.IpReceived] || isFragment || Datagram.Parse(packet) is { HasBadChecksum: false },
                    "a malformed packet was taken"
                );
                await simulator.Clock.DelayAsync(TimeSpan.FromSeconds(record[0] >> 4));
            }
            // This is longer than the stack waits for the rest of a fragmented datagram.
            await simulator.Clock.DelayAsync(TimeSpan.FromMinutes(2));
        });
        Require(stack.Ip.Fragments.Count == 0, "fragments are kept for ever");
        RequireAnswerToPing(port);
    }

    /// <summary>The ping comes from a third address, because the input may have spoilt what the host knows of its peer.</summary>
    private static void RequireAnswerToPing(CheckedPort port)
    {
        var stranger = new Ipv4Address(Own + 100);
        var mac = new MacAddress(0x02_00_00_00_00_99);
        var arp = new byte[EthernetHeader.MinimumFrame];
        var echo = new byte[IpAt];
        new EthernetHeader(port.Address, mac, EtherType.Arp).Write(arp);
        new ArpPacket(true, mac, stranger, default, new Ipv4Address(Own)).Write(arp.AsSpan(IpAt));
        new EthernetHeader(port.Address, mac, EtherType.Ipv4).Write(echo);
        port.Receiver!(arp);
        port.Receiver([.. echo, .. new Datagram(stranger.Value, Own, Datagram.Icmp, [8, 0, 0xF7, 0xFF, 0, 0, 0, 0]).ToPacket(1, ..)]);
        Require(
            port.Last is { Protocol: Datagram.Icmp, Payload: [0, ..] } && port.Last.Destination == stranger.Value,
            "the host no longer answers ping"
        );
    }

    private static IEnumerable<byte[]> FragmentSeeds(Corpus corpus) =>
        Traffic(corpus).Select(frames => Records.Join(frames.Where(CarriesFragment).Select(FragmentRecord)));

    private static bool CarriesFragment(byte[] frame) =>
        frame.Length >= IpAt + Ipv4Header.Length && Octets.Two(frame, 12) == (ushort)EtherType.Ipv4 && IsFragment(frame.AsSpan(IpAt));

    private static byte[] FragmentRecord(byte[] frame)
    {
        var packet = frame[IpAt..];
        var payloadLength = Octets.Two(packet, 2) - Ipv4Header.Length;
        return [packet[5], packet[6], packet[7], .. Octets.Two(payloadLength), 0];
    }

    /// <summary>
    /// Each record is an identification, IP's flags and offset, a length, and seconds to wait. A byte's value follows from its place.
    /// </summary>
    private static void Fragments(byte[] input)
    {
        static byte ByteAt(int identification, int place) => (byte)(1 + (identification + place) % 251);
        var simulator = new Simulator(1);
        var settings = new IpSettings();
        var reassembler = new Reassembler(simulator, settings, new Counters(), (in _, _) => { });
        simulator.Run(async () =>
        {
            foreach (var record in Records.Split(input).Select(record => record.AtLeast(6)))
            {
                var offset = (Octets.Two(record, 1) & 0x1FFF) * 8;
                var hasMore = (record[1] & 0x20) != 0;
                byte[] fragment = [.. Enumerable.Range(offset, Octets.Two(record, 3) % 1481).Select(place => ByteAt(record[0], place))];
                var header = new Ipv4Header(new(Peer), new(Own), IpProtocol.Udp)
                {
                    Identification = record[0],
                    FragmentOffset = offset,
                    MoreFragments = hasMore,
                };
                if (reassembler.Add(header, fragment) is { } whole)
                {
                    Require(
                        whole.Length <= Ipv4Header.MaxPayload && whole.Index().All(place => place.Item == ByteAt(record[0], place.Index)),
                        "a datagram came out wrong"
                    );
                }

                Require(reassembler.Count <= settings.MaxReassemblies, "too many datagrams are kept");
                await simulator.Clock.DelayAsync(TimeSpan.FromSeconds(record[5]));
            }
        });
    }

    /// <summary>Checks every frame that the host sends.</summary>
    private sealed class CheckedPort : IEthernetPort
    {
        public MacAddress Address => new(0x02_00_00_00_00_01);

        public FrameHandler? Receiver { get; set; }

        public Datagram? Last { get; private set; }

        public void Transmit(ReadOnlySpan<byte> frame)
        {
            Require(
                frame.Length is >= EthernetHeader.MinimumFrame and <= Drivers.Links.EthernetLink.MaxFrame,
                "a frame of an impossible length was sent"
            );
            if (Octets.Two(frame, 12) != (ushort)EtherType.Ipv4 || IsFragment(frame[IpAt..]))
                return;
            Last = Datagram.Parse(frame[IpAt..]);
            Require(
                Last is { HasBadChecksum: false }
                    && (Last.Protocol == Datagram.Icmp ? Octets.Checksum(Last.Payload) : Last.ChecksumWithPseudoHeader()) == 0,
                "a malformed packet was sent"
            );
        }
    }
}
