using System.Net;
using Conformance.Harness.Packets;
using Conformance.Stack.Ip;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;
using Conformance.Stack.Wire;
using static Conformance.Harness.Fuzzing.InvariantException;

namespace Conformance.Harness.Fuzzing.Targets;

/// <summary>Frames, fragments and single segments. The packet scripts' own codecs are the judge.</summary>
internal static class PacketTargets
{
    public const uint Peer = 0x0A00_0202,
        Own = 0x0A00_020F;
    private const int IpAt = EthernetHeader.Length;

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
            new(
                "tcp-segment",
                "A TCP header and its options: it is read as a second decoder reads it, and survives a round trip",
                input => Array.ForEach([input, WithOptions(input.AtLeast(Segment.HeaderLength + 1))], OneSegment),
                corpus =>
                    Traffic(corpus)
                        .SelectMany(SegmentsOf)
                        .Select(segment => segment[..Math.Min(segment.Length, 80)])
                        .DistinctBy(segment => (segment[12], segment[13], segment.Length))
            )
            {
                Separator = Records.Separator,
            },
        ];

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

    private static IEnumerable<byte[]> SegmentsOf(List<byte[]> frames) =>
        frames
            .Select(frame => Datagram.Parse(frame.AsSpan(Math.Min(IpAt, frame.Length))))
            .Where(datagram => datagram is { Protocol: Datagram.Tcp, Payload.Length: >= Segment.HeaderLength })
            .Select(datagram => datagram!.Payload);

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
            foreach (
                var record in Records.Split(input).Where(record => record.Length is > 0 and <= 1 + Drivers.Links.EthernetLink.MaxFrame)
            )
            {
                var frame = record[1..];
                if (frame.Length >= IpAt + Ipv4Header.Length && Octets.Two(frame, 12) == (ushort)EtherType.Ipv4)
                {
                    if ((record[0] & 1) == 0)
                        ((byte[])[.. Octets.Four(Peer), .. Octets.Four(Own)]).CopyTo(frame, IpAt + 12);
                    port.Address.Write(frame);
                    Seal(frame.AsSpan(IpAt), record[0]);
                }
                var (taken, packet) = (stack.Ip.Counters[Counter.IpReceived], frame[Math.Min(IpAt, frame.Length)..]);
                port.Receiver!(frame);
                var isFragment = packet.Length >= Ipv4Header.Length && (Octets.Two(packet, 6) & 0x3FFF) != 0;
                Require(
                    taken == stack.Ip.Counters[Counter.IpReceived] || isFragment || Datagram.Parse(packet) is { HasBadChecksum: false },
                    "a malformed packet was taken"
                );
                await simulator.Clock.DelayAsync(TimeSpan.FromSeconds(record[0] >> 4));
            }
            await simulator.Clock.DelayAsync(TimeSpan.FromMinutes(2));
        });
        Require(stack.Ip.Fragments.Count == 0, "fragments are kept for ever");

        var (stranger, mac) = (new Ipv4Address(Own + 100), new MacAddress(0x02_00_00_00_00_99));
        var (arp, echo) = (new byte[EthernetHeader.MinimumFrame], new byte[IpAt]);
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
        Traffic(corpus)
            .Select(frames =>
                Records.Join(
                    frames
                        .Where(frame =>
                            frame.Length >= IpAt + Ipv4Header.Length
                            && Octets.Two(frame, 12) == (ushort)EtherType.Ipv4
                            && (Octets.Two(frame, IpAt + 6) & 0x3FFF) != 0
                        )
                        .Select(frame =>
                            (byte[])
                                [
                                    frame[IpAt + 5],
                                    frame[IpAt + 6],
                                    frame[IpAt + 7],
                                    .. Octets.Two(Octets.Two(frame, IpAt + 2) - Ipv4Header.Length),
                                    0,
                                ]
                        )
                )
            );

    /// <summary>Each record is an identification, IP's flags and offset, a length, and seconds to wait. A byte's value follows from its place.</summary>
    private static void Fragments(byte[] input)
    {
        static byte ByteAt(int identification, int place) => (byte)(1 + (identification + place) % 251);
        var (simulator, settings) = (new Simulator(1), new IpSettings());
        var reassembler = new Reassembler(simulator, settings, new Counters(), (in _, _) => { });
        simulator.Run(async () =>
        {
            foreach (var record in Records.Split(input).Select(record => record.AtLeast(6)))
            {
                var (offset, hasMore) = ((Octets.Two(record, 1) & 0x1FFF) * 8, (record[1] & 0x20) != 0);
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

    /// <summary>The same header with one more option of a known kind and any length, which ends exactly where the header does.</summary>
    private static byte[] WithOptions(byte[] input)
    {
        var (kind, length) = ((byte)(2 + input[^1] % 7), 2 + input[^2] % 19);
        byte[] options = [.. Enumerable.Repeat((byte)1, -length & 3), kind, (byte)length, .. input[..(length - 2)]];
        byte[] segment = [.. input[..Segment.HeaderLength], .. options];
        segment[12] = (byte)(segment.Length / 4 << 4);
        return segment;
    }

    private static void OneSegment(byte[] input)
    {
        var ip = new Ipv4Header(new(Peer), new(Own), IpProtocol.Tcp);
        var packet = new Datagram(Peer, Own, Datagram.Tcp, input[..Math.Min(input.Length, EthernetHeader.Mtu)]).ToPacket(1, ..);
        Seal(packet, 0);
        var bytes = packet[Ipv4Header.Length..];
        var (isRead, theirs) = (TcpHeader.TryRead(ip, bytes, out var ours, out var payload), Segment.Parse(bytes));
        Require(theirs is not null || !isRead, "a segment with a wrong data offset was taken");
        // The second decoder is stricter about options, so it decides only where it finds them well formed.
        if (theirs?.DescribeOptions(0) is { } options)
        {
            Require(isRead, "a well-formed segment was refused");
            Require(
                (ours.SourcePort, ours.DestinationPort, ours.Sequence, ours.Acknowledgment, (int)ours.Bits, ours.Window, ours.UrgentPointer)
                    == (
                        theirs.SourcePort,
                        theirs.DestinationPort,
                        theirs.Sequence,
                        theirs.Acknowledgment,
                        (int)theirs.Flags & 0x3F,
                        theirs.Window,
                        theirs.UrgentPointer
                    )
                    && payload.SequenceEqual(theirs.Payload),
                "a field was misread"
            );
            string? Last(string name) =>
                options.FindLast(option => option.StartsWith($"{name} ", StringComparison.Ordinal))?[(name.Length + 1)..];
            var blocks = options
                .Where(option => option.StartsWith("sack ", StringComparison.Ordinal))
                .SelectMany(option => option.Split(' ')[1..])
                .Take(TcpOptions.MaxSackBlocks);
            Require(
                (Last("mss") ?? "", Last("wscale") ?? "", options.Contains("sackok"))
                    == ($"{ours.Options.Mss}", $"{ours.Options.WindowScale}", ours.Options.SackPermitted)
                    && blocks.SequenceEqual(
                        Enumerable
                            .Range(0, ours.Options.SackCount)
                            .Select(ours.Options.Sack)
                            .Select(block => $"{(int)block.Left}-{(int)block.Right}")
                    ),
                "an option was misread"
            );
        }
        if (!isRead || ours.Length > 60)
            return;
        byte[] again = [.. new byte[ours.Length], .. payload];
        ours.Write(ip.Source, ip.Destination, again);
        Require(TcpHeader.TryRead(ip, again, out var reread, out _) && reread == ours, "a header does not survive a round trip");
        bytes[^1] ^= 1;
        Require(!TcpHeader.TryRead(ip, bytes, out _, out _), "a wrong checksum was taken");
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
            if (Octets.Two(frame, 12) != (ushort)EtherType.Ipv4 || (Octets.Two(frame, IpAt + 6) & 0x3FFF) != 0)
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
