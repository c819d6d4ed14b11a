using System.Buffers.Binary;
using System.Net;
using System.Net.Sockets;
using Conformance.Drivers.Links;
using Conformance.Stack;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;

namespace Conformance.Tests.Commands;

/// <summary>check --link, against a guest that speaks QEMU's socket protocol on loopback.</summary>
[Category("long")]
internal sealed class LinkTests
{
    private const string Target = "tcp://10.0.2.15:21";

    [Test]
    public async Task AGuestPassesTcpScenariosAndItsFramesAreSaved()
    {
        using var captures = new TemporaryDirectory();
        var ran = await CheckAsync((_, _) => Task.CompletedTask, Target, "--only", "tcp.any.syn,tcp.any.data", "--pcap", captures.Path);

        Assert.That(ran.RequireSuccess().Output, Does.Contain("2 passed"));
        Assert.That(captures.Entries, Is.EqualTo((string[])["tcp.any.data.pcap", "tcp.any.syn.pcap"]));
        Assert.That(new FileInfo(captures["tcp.any.data.pcap"]).Length, Is.GreaterThan(400));
    }

    [Test]
    public async Task AProgramThatHangsUpIsNotTheStacksFault()
    {
        var ran = await CheckAsync((connection, _) => connection.DisposeAsync().AsTask(), Target, "--only", "tcp.any.syn,tcp.any.data");
        Assert.That(
            ran.RequireSuccess().Output,
            Does.Contain("pass   tcp.any.syn").And.Contain("skip   tcp.any.data: the program behind the port closes")
        );
    }

    [Test]
    public async Task AStackThatStopsServingIsBlamedOnceForTheScenarioThatStoppedIt()
    {
        static async Task StopAtElevenBytesAsync(Connection connection, IListener listener)
        {
            if (await connection.ReadAsync(new byte[100]) == 11)
                listener.Dispose();
        }

        var ran = await CheckAsync(
            StopAtElevenBytesAsync,
            Target,
            "--only",
            "tcp.any.data-odd,tcp.any.data-burst,tcp.any.fin",
            "--timeout",
            "1",
            "--jobs",
            "1"
        );

        Assert.That(
            ran.Output,
            Does.Contain("fail   tcp.any.data-odd: the server died during this scenario").And.Contain("1 failed, 2 skipped")
        );
    }

    [Test]
    public async Task AFindingHasItsSegmentsAndARerunCommand()
    {
        using var directory = new TemporaryDirectory();
        var feature = directory.Write(
            "mine.feature",
            "Feature: F\n Scenario: S\n Given a listening port\n Then the exchange includes:\n"
                + " |time|dir|flags|seq|\n||in|S|0|\n|+20|never|SA||\n"
        );

        var ran = await CheckAsync((_, _) => Task.CompletedTask, Target, "--features", feature);

        Assert.That((ran.Status, ran.Error), Is.EqualTo((1, "")));
        Assert.That(
            ran.Output,
            Does.Contain("the stack sent \"SA seq 0 ack 1")
                .And.Match($"Rerun: +conform check {Target} .*--link qemu:127.0.0.1:.* --only mine.s")
        );
    }

    [Test]
    public async Task AFuzzedGuestThatAltersItsEchoGetsAFeatureThatCheckRuns()
    {
        // It answers the survey's short request faithfully.
        static async Task EchoBadlyAsync(Connection connection, IListener listener)
        {
            var buffer = new byte[100];
            while (await connection.ReadAsync(buffer) is > 0 and var count)
                await connection.WriteAsync(count == 100 ? new byte[100] : buffer.AsMemory(0, count));
        }

        using var findings = new TemporaryDirectory();
        var fuzzed = await RunAsync(EchoBadlyAsync, "fuzz", Target, "--seed", "1", "--time", "2", "-o", findings.Path);
        var rerun = await CheckAsync(EchoBadlyAsync, Target, "--features", findings["script-1-1.feature"]);

        Assert.That((fuzzed.Status, fuzzed.Error), Is.EqualTo((1, "")));
        Assert.That(fuzzed.Output, Does.Match($"Rerun: conform check {Target} --link qemu:.* --features .*script-1-1.feature"));
        Assert.That(rerun.Output, Does.Contain("fail   fuzz.1-1: expected the program to read the bytes that the stack acknowledged"));
    }

    [TestCase("tcp://10.0.2.15:22", "nothing listens on the port")]
    [TestCase("tcp://10.0.2.99:21", "nobody on the link answers ARP")]
    [TestCase("tcp://10.0.3.15:21", "is not in the network of --address 10.0.2.2/24")]
    [TestCase("tcp://10.0.2.2:21", "--address is our own address")]
    [TestCase("tcp://elks:21", "must be an IPv4 address")]
    public async Task AWrongTargetIsNamed(string url, string message)
    {
        var ran = await CheckAsync((_, _) => Task.CompletedTask, url, "--timeout", "1");
        Assert.That(ran.Status, Is.EqualTo(2));
        Assert.That(ran.Error, Does.Contain(message));
    }

    [TestCase("a tcp:// target needs --link", Target)]
    [TestCase("tcp://address:port", "tcp://10.0.2.15", "--link", "tap:none", "--address", "10.0.2.2")]
    [TestCase("--service needs a tcp:// target", "ftp://127.0.0.1", "--service", "echo=7")]
    [TestCase("--service takes NAME=PORT", Target, "--service", "echo")]
    [TestCase("--service knows echo, discard, chargen, http, ftp, closed, but not", Target, "--service", "telnet=23")]
    [TestCase("needs a port from 1 to 65535", Target, "--service", "echo=70000")]
    [TestCase("--service names port 7 twice", Target, "--service", "echo=7", "--service", "discard=7")]
    [TestCase("must be printable ASCII", Target, "--service", "http=80/a b")]
    [TestCase("--loss needs --link", "ftp://127.0.0.1", "--loss", "5%")]
    [TestCase("--link needs a target", "--link", "tap:none")]
    [TestCase("--link needs --address", Target, "--link", "tap:none")]
    [TestCase("--link takes tap:NAME or qemu:HOST:PORT", Target, "--link", "eth0", "--address", "10.0.2.2")]
    [TestCase("--loss is for FTP targets", Target, "--link", "tap:none", "--address", "10.0.2.2", "--loss", "1%")]
    [TestCase("--loss takes a share", "--loss", "5")]
    [TestCase("--delay takes a time with its unit", "--delay", "20")]
    [TestCase("--address takes an address", "--address", "10.0.2/24")]
    [TestCase("--pcap needs --link", "ftp://127.0.0.1", "--pcap", "frames")]
    public async Task OptionsThatDoNotFitAreRefused(string message, params string[] arguments)
    {
        var ran = await Tool.RunAsync(["check", .. arguments]);
        Assert.That(ran.Status, Is.EqualTo(2));
        Assert.That(ran.Error, Does.Contain(message));
    }

    [Test]
    public void AFrameGoesToQemuBehindItsLength()
    {
        using var qemu = new TcpListener(IPAddress.Loopback, 0);
        qemu.Start();
        using var device = new QemuSocket("127.0.0.1", ((IPEndPoint)qemu.LocalEndpoint).Port);
        using var stream = qemu.AcceptTcpClient().GetStream();
        var heard = new byte[7];

        device.Write([1, 2, 3]);
        stream.ReadExactly(heard);

        Assert.That(heard, Is.EqualTo((byte[])[0, 0, 0, 3, 1, 2, 3]));
    }

    private static Task<Ran> CheckAsync(Func<Connection, IListener, Task> program, params string[] arguments) =>
        RunAsync(program, ["check", .. arguments, "--verbose"]);

    private static async Task<Ran> RunAsync(Func<Connection, IListener, Task> program, params string[] arguments)
    {
        using var qemu = new TcpListener(IPAddress.Loopback, 0);
        qemu.Start();
        var guest = Task.Factory.StartNew(() => RunGuest(qemu, program), default, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        var link = $"qemu:{qemu.LocalEndpoint}";
        var ran = await Tool.RunAsync([.. arguments, "--link", link, "--address", "10.0.2.2/24"]);
        await guest.WaitAsync(TimeSpan.FromSeconds(30));
        return ran;
    }

    private static void RunGuest(TcpListener qemu, Func<Connection, IListener, Task> program)
    {
        using var bridge = new Bridge(new GuestSide(qemu.AcceptTcpClient()), 1, new LinkFaults());
        // The next port's Ethernet address is the one that the tool has on its side.
        bridge.Link.Attach();
        var listener = new NetworkStack(bridge.Simulator, bridge.Link.Attach(), IPAddress.Parse("10.0.2.15")).Listen(
            new IPEndPoint(IPAddress.Any, 21)
        );

        async Task<bool> ServeAsync(CancellationToken unplugged)
        {
            try
            {
                while (true)
                    _ = program(await listener.AcceptAsync(unplugged), listener);
            }
            catch (NetworkException)
            {
                // The program has stopped listening, and the stack runs on.
                await bridge.Simulator.Clock.DelayAsync(TimeSpan.FromMinutes(5), unplugged);
                return true;
            }
        }

        Assert.ThrowsAsync<IOException>(() => bridge.RunAsync(ServeAsync, default));
    }

    private sealed class GuestSide(TcpClient client) : IFrameDevice
    {
        public int Read(Span<byte> buffer)
        {
            client.GetStream().ReadExactly(buffer[..4]);
            var length = BinaryPrimitives.ReadInt32BigEndian(buffer);
            client.GetStream().ReadExactly(buffer[..length]);
            return length;
        }

        public void Write(ReadOnlySpan<byte> frame) =>
            client.GetStream().Write([0, 0, (byte)(frame.Length >> 8), (byte)frame.Length, .. frame]);

        public void Dispose() => client.Dispose();
    }
}
