using System.Buffers.Binary;
using System.Net;
using Conformance.Apps.Ftp.Client;
using Conformance.Apps.Programs;
using Conformance.Drivers.Nics;
using Conformance.Drivers.Serial;
using Conformance.Stack;
using Conformance.Stack.Files;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;
using Conformance.Stack.Wire;

namespace Conformance.Tests.Machine;

/// <summary>SLIP's framing and the header compressor: properties, and the bytes against outside decoders.</summary>
internal sealed class SlipTests
{
    private const int Mtu = 64;

    // Debian's 64-bit slirp drops frames whose compressed header has the least length, three bytes, as those of a long upload do.
    private const int OneSegment = 900;

    [Seeded]
    public void FramesComeOutAsTheyWentInWhateverNoiseCameBefore(byte[] noise, byte[][] seeds)
    {
        // Mostly the bytes that mean something.
        static byte[] Spice(byte[] bytes) => [.. bytes.Select(value => value % 5 < 4 ? (byte)"\xC0\xDB\xDC\xDD"[value % 5] : value)];
        var (packets, received) = (seeds.Select(Spice).ToList(), new List<byte[]>());
        var framing = new SlipFraming(Mtu, frame => received.Add(frame.ToArray()), () => { });

        Array.ForEach([.. Spice(noise), SlipFraming.End], framing.Receive);
        received.Clear();
        Array.ForEach([.. packets.SelectMany(packet => SlipFraming.Encode(packet))], framing.Receive);

        Assert.That(received, Is.EqualTo(packets.Where(packet => packet.Length is > 0 and <= Mtu)));
    }

    [Seeded]
    public void AnyTrafficSurvivesCompression(int seed)
    {
        var (compressor, decompressor) = (new HeaderCompressor(), new HeaderDecompressor());
        foreach (var packet in Traffic(seed))
        {
            var frame = compressor.Compress(packet);
            Assert.That(frame.Length <= packet.Length && decompressor.Decompress(frame)!.SequenceEqual(packet));
        }
    }

    [Seeded]
    public void AfterALostFrameARetransmissionPutsThingsRight(byte lost)
    {
        var (compressor, decompressor) = (new HeaderCompressor(), new HeaderDecompressor());
        byte[] Data(int number) => Packet(1, (ushort)number, new TcpHeader { Sequence = (uint)number * 10, Bits = TcpBits.Ack }, 10);
        bool Arrives(int number) =>
            decompressor.Decompress(compressor.Compress(Data(number))) is { } packet
            && Ipv4Header.TryRead(packet, out var ip, out var segment)
            && TcpHeader.TryRead(ip, segment, out _, out _);

        Assert.That(Enumerable.Range(0, lost + 1).All(Arrives));
        Assert.That(compressor.Compress(Data(lost + 1)), Has.Length.EqualTo(3 + 10));
        Assert.That((Arrives(lost + 2), Arrives(lost + 1), Arrives(lost + 2)), Is.EqualTo((false, true, true)));
    }

    /// <summary>PPP carries the same compressed headers, and there tshark can expand them.</summary>
    [Test, Category("interop")]
    public async Task TsharkExpandsOurHeadersToWhatTheyWere()
    {
        using var directory = new TemporaryDirectory();
        var (compressor, packets) = (new HeaderCompressor(), Traffic(seed: 5, isTame: true).ToList());
        var frames = packets.ConvertAll(packet => compressor.Compress(packet));
        async Task<string> DecodeAsync(List<byte[]> all)
        {
            var file = new List<byte>([0xD4, 0xC3, 0xB2, 0xA1, 2, 0, 4, 0, .. new byte[8], 0xFF, 0xFF, 0, 0, 204, 0, 0, 0]);
            foreach (var frame in all)
            {
                var (protocol, first) =
                    frame[0] >= 0x80 ? (0x2D, frame[0] & 0x7F)
                    : frame[0] >= 0x70 ? (0x2F, frame[0] & 0x4F)
                    : (0x21, frame[0]);
                var length = new byte[4];
                BinaryPrimitives.WriteInt32LittleEndian(length, frame.Length + 5);
                file.AddRange([.. new byte[8], .. length, .. length, 1, 0xFF, 3, 0, (byte)protocol, (byte)first, .. frame[1..]]);
            }
            string[] fields =
            [
                "ip.id",
                "tcp.srcport",
                "tcp.seq_raw",
                "tcp.ack_raw",
                "tcp.window_size_value",
                "tcp.flags",
                "tcp.len",
                "tcp.checksum",
            ];
            return (
                await Outside.RunAsync(
                    "tshark",
                    ["-r", directory.Write("ppp.pcap", [.. file]), "-T", "fields", .. fields.SelectMany(field => (string[])["-e", field])]
                )
            )
                .RequireSuccess()
                .Output;
        }

        Assert.That(frames.Count(frame => frame[0] >= 0x80), Is.GreaterThan(packets.Count / 2));
        Assert.That(await DecodeAsync(frames), Is.EqualTo(await DecodeAsync(packets)).And.Contain("0x0018"));
    }

    [Test, Category("interop")]
    public async Task SlirpCarriesOurFtp([Values] bool compresses)
    {
        await using var server = new NativeFtpd();
        using var home = new TemporaryDirectory();
        var content = Bytes.Random(12_000);
        server.Root.Write("large", content);
        Outside.Require(File.Exists("/usr/bin/slirp-fullbolt"), "slirp");
        // It talks only on a terminal.
        var command = $"stty raw -echo; exec slirp-fullbolt {(compresses ? "compress" : "nocompress")} 'mtu 1024' 'host addr 127.0.0.1'";
        using var slirp = Outside.Start(
            "script",
            ["-qfec", command, "/dev/null"],
            home.Path,
            new() { ["HOME"] = home.Path, ["SHELL"] = "/bin/sh" }
        );
        try
        {
            while (await slirp.StandardOutput.ReadLineAsync() is { } banner && !banner.Contains("Ready", StringComparison.Ordinal)) { }
            var (sent, heard) = await Task.Run(() => RoundTrip(slirp, compresses, server.EndPoint.Port, content));
            Assert.That(File.ReadAllBytes(server.Root["a"]), Is.EqualTo(content[..OneSegment]));
            Assert.That((sent > 10, heard > 10), Is.EqualTo((compresses, compresses)), "compressed frames in each direction");
        }
        finally
        {
            slirp.Kill(entireProcessTree: true);
        }
    }

    /// <summary>Stores a file and fetches another, and counts the compressed frames.</summary>
    private static (int Sent, int Heard) RoundTrip(System.Diagnostics.Process slirp, bool compresses, int port, byte[] content)
    {
        var pacer = new WallClockPacer { HidesLateness = true };
        var simulator = new Simulator(1, pacer);
        var (line, counts) = (new SerialEnd(simulator) { Baud = SerialEnd.MostBaud }, new int[2]);
        var slip = new SlipPort(simulator, new Cpu(simulator, null), line) { Compresses = compresses };
        var watchers = Array.ConvertAll([0, 1], side => new SlipFraming(
            1500,
            frame => counts[side] += frame[0] >= 0x80 ? 1 : 0,
            () => { }
        ));
        line.Receiver = (Action<byte>)slip.Receive + watchers[1].Receive;
        line.Peer.Receiver = value =>
        {
            watchers[0].Receive(value);
            slirp.StandardInput.BaseStream.Write([value]);
        };
        _ = Task.Run(async () =>
        {
            for (
                var block = new byte[4096];
                await slirp.StandardOutput.BaseStream.ReadAsync(block) is > 0 and var count && block[..count] is var bytes;

            )
            {
                pacer.Post(() => line.Peer.Write(bytes));
            }
        });
        var stack = new NetworkStack(simulator, slip, IPAddress.Parse("10.0.2.15"), SlipPort.Fit(new()));
        simulator.Run(async () =>
        {
            using var ftp = await FtpClient.ConnectAsync(
                new Caller(new Host(stack, new MemoryFileSystem(simulator.Clock), simulator.Clock), TimeSpan.FromSeconds(30)),
                "10.0.2.2",
                port,
                default
            );
            await ftp.LogInAsync("tester", "secret", default);
            await ftp.RequireAsync("TYPE I", "", default);
            using var upload = await DataTransfer.StartAsync(ftp, "STOR a", 0, "", default);
            await upload.SendAsync(new MemoryStream(content[..OneSegment]), null, null, default);
            await upload.FinishAsync(default);
            using var copy = new MemoryStream();
            using var download = await DataTransfer.StartAsync(ftp, "RETR large", 0, "", default);
            await download.ReceiveAsync(copy, null, null, default);
            Assert.That(copy.ToArray(), Is.EqualTo(content));
        });
        return (counts[0], counts[1]);
    }

    private static byte[] Packet(int connection, ushort id, TcpHeader header, int length)
    {
        var ip = new Ipv4Header(Ipv4Address.Parse("10.0.2.2"), Ipv4Address.Parse("10.0.2.15"), IpProtocol.Tcp)
        {
            Identification = id,
            TimeToLive = 64,
        };
        (header.SourcePort, header.DestinationPort) = ((ushort)(40_000 + connection), 50_000);
        var packet = Bytes.Random(Ipv4Header.Length + header.Length + length, id);
        header.Write(ip.Source, ip.Destination, packet.AsSpan(Ipv4Header.Length));
        ip.Write(packet);
        return packet;
    }

    /// <summary>
    /// Segments of more connections than there are slots, with every kind of change. Tame traffic is one connection with only its first
    /// header whole, and no special case straight after that, where tshark 4.0 counts the TCP header as data.
    /// </summary>
    private static IEnumerable<byte[]> Traffic(int seed, bool isTame = false)
    {
        var random = new Random(seed);
        var (headers, lengths, id) = (new TcpHeader[20], new int[20], (ushort)0);
        T Mostly<T>(T usual, params T[] others) => random.Next(4) > 0 ? usual : others[random.Next(others.Length)];
        for (var (count, at) = (0, 0); count < 300; count++, at = isTame ? 0 : Mostly(at, random.Next(headers.Length)))
        {
            ref var header = ref headers[at];
            header.Sequence += (uint)(
                !isTame ? Mostly(lengths[at], 0, 1, 255, 256, 65_535, 65_536, -5)
                : count == 1 || lengths[at] == 0 ? 7
                : Mostly(lengths[at], 1, 255, 256, 65_535)
            );
            header.Acknowledgment += (uint)Mostly(0, lengths[at], 1, 300, isTame ? 65_535 : 70_000);
            header.Window += (ushort)Mostly(0, 1, -1, 4000);
            header.Bits = TcpBits.Ack | Mostly(default, TcpBits.Psh, isTame ? default : TcpBits.Urg, isTame ? default : TcpBits.Fin);
            header.UrgentPointer = isTame ? default : Mostly(header.UrgentPointer, header.UrgentPointer, (ushort)random.Next(300));
            header.Options = isTame ? default : Mostly(header.Options, default, new TcpOptions { Mss = 500 });
            yield return Packet(at, id += (ushort)Mostly(1, 0, 2, 700), header, lengths[at] = Mostly(100, 0, 1));
        }
    }
}
