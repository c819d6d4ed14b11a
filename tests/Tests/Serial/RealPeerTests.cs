using System.Net;
using System.Net.Sockets;

namespace Conformance.Tests.Serial;

/// <summary>Our programs against lrzsz and G-Kermit, as processes on pseudo-terminals.</summary>
[Category("interop")]
[Category("long")]
internal sealed class RealPeerTests
{
    // Every byte value, what ZMODEM and Kermit treat specially, and then enough to be damaged. It is whole blocks, for XMODEM.
    private static readonly byte[] Content =
    [
        .. Enumerable.Range(0, 512).Select(number => (byte)number),
        .. Enumerable.Repeat((byte)0x18, 500),
        .. "\r@\r##&&~~~**"u8,
        .. Bytes.Random(9 * 1024),
    ];

    private static readonly string Ours = $"'{Repository.Conform}'";

    [TestCase("sx a", "rx a")]
    [TestCase("sx a", "rx -c a")]
    [TestCase("sx -k a", "rx -c a")]
    [TestCase("sb -k a", "rb")]
    [TestCase("sz a", "rz")]
    [TestCase("sz -o a", "rz -e")]
    [TestCase("kermit -i -s a", "kermit -i -r")]
    [TestCase("kermit -i -p e -s a", "kermit -i -p e -e 90 -r")]
    public async Task EveryByteValueCrossesBothWaysOverACleanLineAndANoisyOne(string send, string receive)
    {
        const int DamageDistance = 4001;

        // The programs spend their time waiting, so all four run side by side.
        await Task.WhenAll(
            from distance in (int?[])[null, DamageDistance]
            from pair in ((string Send, string Receive)[])[($"{Ours} {send}", Theirs(receive)), (Theirs(send), $"{Ours} {receive}")]
            select TransferAsync(pair.Send, pair.Receive, distance)
        );
    }

    [TestCase("sx -k a", "rx -c a")]
    [TestCase("sb -k a", "rb")]
    [TestCase("sz a", "rz")]
    [TestCase("kermit -i -s a", "kermit -i -r")]
    public async Task EveryByteValueCrossesBothWaysThroughTheBootedMachine(string send, string receive)
    {
        using var host = new TemporaryDirectory();
        using var disk = new TemporaryDirectory();
        host.Write("up/a", Content);
        Directory.CreateDirectory(host["down"]);
        var port = host["port"];
        using var machine = await BootedMachine.StartAsync("--root", disk.Path, "--serial", $"pty:{port}", "--baud", "115200");

        // As a person would, it reads the screen until the machine's program says that it is ready, and then hands the line over.
        async Task<Ran> WhenReadyAsync(string directory, string command)
        {
            var reading = $"while read line; do case $line in *ready*) break; esac; done < {port}";
            (await Outside.RunAsync("sh", ["-c", reading])).RequireSuccess();
            return await NullModem.RunOnAsync(port, host[directory], Theirs(command));
        }

        // Their programs throw away what arrives as they end, so the second of ours starts late.
        await File.WriteAllTextAsync(port, $"root\r{receive}; sleep 4; {send}\r");
        var up = await WhenReadyAsync("up", send);
        var down = await WhenReadyAsync("down", receive);

        up.RequireSuccess();
        Assert.That(File.ReadAllBytes(disk["root/a"]), Is.EqualTo(Content));
        Assert.That(File.ReadAllBytes(host["down/a"]), Is.EqualTo(Content), down.Error);
    }

    [TestCase(true)]
    [TestCase(false)]
    public async Task ZmodemResumesWithLrzsz(bool weSend)
    {
        using var directory = new TemporaryDirectory();
        directory.Write("from/a", Content);
        directory.Write("to/a", Content[..5000]);
        await using var cable = new NullModem(null);

        var ran = await Task.WhenAll(
            NullModem.RunOnAsync(cable.Left, directory["from"], weSend ? $"{Ours} sz -rv a" : Theirs("sz -r a")),
            NullModem.RunOnAsync(cable.Right, directory["to"], weSend ? Theirs("rz") : $"{Ours} rz -v")
        );

        Assert.That(ran[weSend ? 0 : 1].RequireSuccess().Error, Does.Match(@"resumed at [45]\d\d\d,"));
        Assert.That(File.ReadAllBytes(directory["to/a"]), Is.EqualTo(Content));
    }

    [Test]
    public async Task ANamedDeviceGetsItsSpeedAndItsModeBack()
    {
        using var directory = new TemporaryDirectory();
        directory.Write("from/a", Content);
        await using var cable = new NullModem(null);
        (await Outside.RunAsync("stty", ["-F", cable.Right, "icanon", "opost", "ixon", "-echo"])).RequireSuccess();

        var receiving = Outside.RunAsync(Repository.Conform, ["rb", "--device", cable.Right, "--baud", "57600"], directory.Path);
        (await NullModem.RunOnAsync(cable.Left, directory["from"], Theirs("sb a"))).RequireSuccess();

        (await receiving).RequireSuccess();
        Assert.That(File.ReadAllBytes(directory["a"]), Is.EqualTo(Content));
        Assert.That(
            (await Outside.RunAsync("stty", ["-F", cable.Right, "-a"])).Output,
            Does.Contain("speed 57600").And.Match(@"\sicanon").And.Match(@"\sopost").And.Match(@"\sixon")
        );
    }

    [Test]
    public async Task ATerminalIsRestoredAfterACancel()
    {
        using var directory = new TemporaryDirectory();
        using var terminal = new PseudoTerminal($"{Ours} rz; echo status $?; stty -a", directory.Path);

        await terminal.AnswerAsync("B01", "\x18\x18\x18\x18\x18");
        await terminal.AnswerAsync("rz: the other side cancelled the transfer\r\nstatus 1", "");
        await terminal.AnswerAsync("isig icanon iexten echo ", "");
    }

    [Test]
    public async Task TheSerialLineIsOnALoopbackPortAtItsSpeed()
    {
        var port = Peer.FreePort();
        using var machine = await BootedMachine.StartAsync("--serial", $"tcp:{port}", "--baud", "1200");
        using var client = new TcpClient();
        await client.ConnectAsync(IPAddress.Loopback, port);
        using var screen = new StreamReader(client.GetStream());
        var start = TimeProvider.System.GetTimestamp();

        await client.GetStream().WriteAsync("root\rcat /etc/hosts\r"u8.ToArray());
        var lines = new List<string>();
        while (lines is not [.., "10.0.2.17 elks17 tlvc17"])
            lines.Add(await screen.ReadLineAsync().WaitAsync(TimeSpan.FromMinutes(1)) ?? throw new AssertionException("the line closed"));

        Assert.That(lines[0], Is.EqualTo("login: root"));
        // The line cannot be quicker than its baud rate, however quick this computer is.
        Assert.That(TimeProvider.System.GetElapsedTime(start).TotalSeconds, Is.GreaterThan(lines.Sum(line => line.Length) / 130.0));
    }

    [TestCase("sz", "usage: sz [flags] file ...")]
    [TestCase("sz absent", "absent: No such file or directory")]
    [TestCase("sx a b", "XMODEM sends one file")]
    [TestCase("rx", "XMODEM sends no name")]
    [TestCase("rz a", "the sender names the files")]
    [TestCase("rz --overwrit", "Did you mean --overwrite")]
    [TestCase("rz -t soon", "-t takes a number from 1 to 10000")]
    [TestCase("rz --baud 300", "--baud needs --device")]
    [TestCase("rz --device /dev/null", "/dev/null is not a serial port")]
    [TestCase("rz", "the line was closed")]
    [TestCase("kermit -r -s a", "usage: kermit")]
    [TestCase("kermit -p x -r", "-p takes e, o, m, s or n")]
    public async Task AMistakeIsNamed(string line, string message)
    {
        using var directory = new TemporaryDirectory();

        var ran = await Outside.RunAsync(Repository.Conform, line.Split(' '), directory.Path);

        Assert.That(ran.Status, Is.EqualTo(1));
        Assert.That(ran.Error, Does.Contain(message));
        Assert.That(directory.Entries, Is.Empty);
    }

    private static string Theirs(string command)
    {
        var theirs = command.Replace("kermit", "gkermit -q", StringComparison.Ordinal);
        Outside.RequireProgram(theirs.Split(' ')[0]);
        return theirs;
    }

    private static async Task TransferAsync(string send, string receive, int? damageDistance)
    {
        using var from = new TemporaryDirectory();
        using var to = new TemporaryDirectory();
        from.Write("a", Content);
        await using var cable = new NullModem(damageDistance);

        var ran = await Task.WhenAll(
            NullModem.RunOnAsync(cable.Left, from.Path, send),
            NullModem.RunOnAsync(cable.Right, to.Path, receive)
        );

        var story = $"{send} to {receive}, damage every {damageDistance}: {ran[0]} {ran[1]}";
        Assert.That(ran.Select(end => end.Status), Is.All.Zero, story);
        Assert.That(File.ReadAllBytes(to["a"]), Is.EqualTo(Content), story);
        Assert.That(cable.Damaged, damageDistance is null ? Is.Zero : Is.GreaterThan(1));
    }
}
