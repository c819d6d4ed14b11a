using Conformance.Stack.Wire;
using PacketDotNet;

namespace Conformance.Tests.Stack;

internal sealed class WireTests
{
    private static readonly Ipv4Header Ip = new(Ipv4Address.Parse("10.0.2.2"), Ipv4Address.Parse("10.0.2.15"), IpProtocol.Tcp);

    [Test]
    public void TheChecksumOfTheExampleInRfc1071() =>
        Assert.That(Checksum.Of([0x00, 0x01, 0xF2, 0x03, 0xF4, 0xF5, 0xF6, 0xF7]), Is.EqualTo(0xFFFF - 0xDDF2));

    [Seeded(EndSize = 600)]
    public void TheChecksumAgreesWithAddingPairsOfBytes(byte[] bytes)
    {
        var sum = bytes.Select((value, index) => (long)value << (index % 2 == 0 ? 8 : 0)).Sum();
        Assert.That(Checksum.Of(bytes), Is.EqualTo(sum == 0 ? 0xFFFF : 0xFFFE - (sum - 1) % 0xFFFF));
    }

    [Test]
    public void TheChecksumCarriesRightInTheLongestPacket([Values(65_534, 65_535)] int length) =>
        Assert.That(Checksum.Of([.. Enumerable.Repeat((byte)0xFF, length)]), Is.EqualTo(length % 2 == 0 ? 0 : 0x00FF));

    [Seeded]
    public void ASegmentRoundTripsAndOneFlippedBitIsNoticed(ushort port, uint sequence, byte bits, ushort? mss, byte[] payload, ushort flip)
    {
        var header = new TcpHeader
        {
            SourcePort = port,
            DestinationPort = 21,
            Sequence = sequence * 0x9E3779B1,
            Acknowledgment = ~sequence,
            Bits = (TcpBits)(bits & 0x3F),
            Window = (ushort)~port,
            Options = new TcpOptions { Mss = mss },
        };
        var segment = new byte[header.Length + payload.Length];
        payload.CopyTo(segment, header.Length);
        header.Write(Ip.Source, Ip.Destination, segment);

        Assert.That(TcpHeader.TryRead(Ip, segment, out var read, out var data) && read == header && data.SequenceEqual(payload));
        segment[flip % segment.Length] ^= (byte)(1 << flip % 8);
        Assert.That(TcpHeader.TryRead(Ip, segment, out _, out _), Is.False);
    }

    [Test]
    public void AnOutsideDecoderAcceptsEveryFrameOfAConversation()
    {
        var hosts = new TwoHosts();
        var frames = new List<byte[]>();
        hosts.Link.Observer = frame => frames.Add(frame.ToArray());
        byte[]? echoed = null;
        hosts.Client.Ip.Icmp.EchoReplied += (_, tag, data) => echoed = tag == 77 ? data : null;

        hosts.Simulator.Run(async () =>
        {
            hosts.Client.Ip.Icmp.Ping(Ip.Destination, 77, "ping!"u8);
            var (client, server) = await hosts.ConnectAsync();
            await client.WriteAsync(Bytes.Random(5001));
            client.Dispose();
            await TwoHosts.ReadToEndAsync(server);
        });

        var packets = frames.ConvertAll(frame => Packet.ParsePacket(LinkLayers.Ethernet, frame));
        using (Assert.EnterMultipleScope())
        {
            Assert.That(echoed, Is.EqualTo("ping!"u8.ToArray()));
            Assert.That(frames.Select(frame => frame.Length), Is.All.InRange(60, 1514));
            Assert.That(
                packets.Take(2).Select(packet => packet.Extract<PacketDotNet.ArpPacket>().Operation),
                Is.EqualTo((ArpOperation[])[ArpOperation.Request, ArpOperation.Response])
            );
            Assert.That(packets.Skip(2).Select(packet => packet.Extract<IPv4Packet>().ValidIPChecksum), Is.All.True);
            Assert.That(
                packets.Select(packet => packet.Extract<IcmpV4Packet>()).OfType<IcmpV4Packet>().Select(icmp => icmp.ValidIcmpChecksum),
                Is.EqualTo((bool[])[true, true])
            );
            var segments = packets.Select(packet => packet.Extract<TcpPacket>()).OfType<TcpPacket>().ToList();
            Assert.That(segments.Select(segment => segment.ValidTcpChecksum), Is.All.True);
            Assert.That(segments.SelectMany(segment => segment.PayloadData ?? []), Is.EqualTo(Bytes.Random(5001)));
        }
    }
}
