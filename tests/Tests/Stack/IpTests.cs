using System.Net;
using System.Net.Sockets;
using Conformance.Drivers.Links;
using Conformance.Harness.Tcp.Probe;
using Conformance.Stack.Sockets;
using Conformance.Stack.Udp;
using Conformance.Stack.Wire;
using Counter = Conformance.Stack.Ip.Counter;

namespace Conformance.Tests.Stack;

internal sealed class IpTests
{
    private readonly TwoHosts _hosts = new();

    [Seeded(MaxTest = 60)]
    public void ADatagramOfAnySizeArrivesWholeThoughItsFragmentsAreShuffled(int seed, ushort size)
    {
        var hosts = new TwoHosts(seed);
        var data = Bytes.Random(size * 977 % 65_508, seed);
        hosts.Simulator.Run(async () =>
        {
            await hosts.ConnectAsync();
            hosts.Link.Faults = new LinkFaults { Reorder = 0.5, Duplicate = 0.2 };
            using UdpSocket sender = hosts.Client.Udp.Bind(7),
                receiver = hosts.Server.Udp.Bind(9);
            sender.Send(new IPEndPoint(hosts.Server.Address, 9), data);
            var (from, received) = await receiver.ReceiveAsync(default);
            Assert.That((from, received.SequenceEqual(data)), Is.EqualTo((new IPEndPoint(hosts.Client.Address, 7), true)));
        });
    }

    [Test]
    public void AClosedUdpPortIsReportedToTheSender() =>
        _hosts.Simulator.Run(async () =>
        {
            using var socket = _hosts.Client.Udp.Bind(0);
            socket.Send(new IPEndPoint(_hosts.Server.Address, 9), "anyone?"u8);
            var receiving = socket.ReceiveAsync(default).AsTask();
            await _hosts.WaitAsync(1);
            Assert.That((receiving.Exception?.InnerException as NetworkException)?.Error, Is.EqualTo(SocketError.ConnectionRefused));
        });

    [Test]
    public void AUdpPortThatNobodyReadsKeepsOnlySoMuch() =>
        _hosts.Simulator.Run(async () =>
        {
            await _hosts.ConnectAsync();
            using UdpSocket sender = _hosts.Client.Udp.Bind(0),
                receiver = _hosts.Server.Udp.Bind(9);
            for (var i = 0; i < UdpSocket.MaxQueued + 30; i++)
                sender.Send(new IPEndPoint(_hosts.Server.Address, 9), "x"u8);
            await _hosts.WaitAsync(1);
            Assert.That(_hosts.Server.Ip.Counters[Counter.UdpDropped], Is.EqualTo(30));
        });

    [TestCase("127.0.0.1")]
    [TestCase("10.0.2.15")]
    public void AHostReachesItselfWithoutTheLink(string address) =>
        _hosts.Simulator.Run(async () =>
        {
            using var listener = _hosts.Server.Listen(new IPEndPoint(IPAddress.Any, 80));
            await using (var client = await _hosts.Server.ConnectAsync(new IPEndPoint(IPAddress.Parse(address), 80), null, default))
                await client.WriteAsync(Bytes.Random(100_000));
            Assert.That((await TwoHosts.ReadToEndAsync(await listener.AcceptAsync(default))).SequenceEqual(Bytes.Random(100_000)));
            Assert.That(_hosts.Server.Ip.Counters[Counter.FramesSent], Is.Zero);
        });

    [Test]
    public void WithoutAGatewayAnotherNetworkIsUnreachable() =>
        Assert.That(
            Assert.Throws<NetworkException>(() => _hosts.Client.Tcp.Connect(Ipv4Address.Parse("192.0.2.1"), 80))!.Error,
            Is.EqualTo(SocketError.NetworkUnreachable)
        );

    [Test]
    public void AnOldArpEntryIsAskedForAgainAndDroppedIfNobodyAnswers() =>
        _hosts.Simulator.Run(async () =>
        {
            var (ip, server, echoes) = (_hosts.Client.Ip, Ipv4Address.From(_hosts.Server.Address), 0);
            ip.Icmp.EchoReplied += (_, _, _) => echoes++;

            async Task<(int, long, int)> PingAsync(double secondsLater)
            {
                await _hosts.WaitAsync(secondsLater);
                ip.Icmp.Ping(server, 1, "ping"u8);
                await _hosts.WaitAsync(10);
                return (echoes, ip.Counters[Counter.ArpRequestsSent], ip.Arp.Entries.Count());
            }

            Assert.That(await PingAsync(0), Is.EqualTo((1, 1, 1)));
            Assert.That(await PingAsync(10), Is.EqualTo((2, 1, 1)));
            Assert.That(await PingAsync(100), Is.EqualTo((3, 2, 1)));
            _hosts.Link.Faults = new LinkFaults { Loss = 1 };
            Assert.That((await PingAsync(100)).Item3, Is.Zero);
        });

    [Test]
    public void AFragmentFloodIsBoundedAndTheStackGoesOnServing() =>
        _hosts.Simulator.Run(async () =>
        {
            var flooder = new WirePeer(
                _hosts.Simulator,
                _hosts.Link.Attach(),
                Octets.Of(IPAddress.Parse("10.0.2.66")),
                Octets.Of(_hosts.Server.Address)
            );
            await flooder.FindStackAsync(TimeSpan.FromSeconds(1), default);
            var datagram = new Datagram(flooder.Address, flooder.StackAddress, 17, new byte[60_000]);
            for (var i = 0; i < 1000; i++)
                flooder.Send(datagram, 56_000..57_000);
            await _hosts.ConnectAsync();

            var ip = _hosts.Server.Ip;
            Assert.That((ip.Fragments.Count, ip.Counters[Counter.FragmentsDropped]), Is.EqualTo((16, 984)));
            await _hosts.WaitAsync(61);
            Assert.That(ip.Fragments.Count, Is.Zero);
        });

    [Seeded(MaxTest = 40)]
    public void MangledFramesAreCountedAndTheStackGoesOnServing(int seed)
    {
        var hosts = new TwoHosts(seed);
        var (frames, random, port) = (new List<byte[]>(), new Random(seed), hosts.Link.Attach());
        hosts.Link.Observer = frame => frames.Add(frame.ToArray());
        hosts.Simulator.Run(async () =>
        {
            await (await hosts.ConnectAsync()).Client.WriteAsync(new byte[100]);
            hosts.Client.Ip.Icmp.Ping(Ipv4Address.From(hosts.Server.Address), 1, new byte[2000]);
            hosts.Link.Observer = null;
            // ARP has no checksum, so a mangled one is simply a lie, which no stack can see through.
            foreach (var frame in random.GetItems([.. frames.Where(frame => frame[13] == 0)], 500))
            {
                var mangled = frame[..(random.Next(4) == 0 ? random.Next(frame.Length) : frame.Length)];
                if (mangled.Length > 14)
                    mangled[random.Next(14, Math.Min(mangled.Length, 70))] = (byte)random.Next(256);
                port.Transmit(mangled);
            }
            await hosts.ConnectAsync();
        });
        Assert.That(hosts.Server.Ip.Counters[Counter.IpMalformed], Is.Positive);
        Assert.That(hosts.Server.Ip.Counters[Counter.TcpMalformed], Is.Positive);
    }

    [Seeded]
    public void TcpOptionsRoundTripAndTheScriptsDecoderAgrees(ushort? mss, byte? scale, bool sackPermitted, byte blocks, uint edge)
    {
        var options = new TcpOptions
        {
            Mss = mss,
            WindowScale = scale,
            SackPermitted = sackPermitted,
        };
        for (var i = 0u; i < blocks % 4; i++)
            options.AddSack(new SackBlock(edge + i, edge + i + 9));
        var (bytes, read) = (new byte[options.Length], default(TcpOptions));
        options.Write(bytes);

        Assert.That((read.TryRead(bytes), read), Is.EqualTo((true, options)));
        var words = new Segment(0, 0, 0, 0, Control.S, 0) { Options = bytes }.DescribeOptions(edge)!;
        Assert.That(
            (words.Contains($"mss {mss}"), words.Contains($"wscale {scale}"), words.Contains("sackok")),
            Is.EqualTo((mss is not null, scale is not null, sackPermitted))
        );
    }
}
