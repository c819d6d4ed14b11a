using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace Conformance.Tests.Machine;

/// <summary>conform boot as a process, with other people's clients on its forwards.</summary>
[Category("interop")]
[Category("long")]
internal sealed class BootTests
{
    [Test]
    public async Task RealClientsWorkThroughTheManualsForwards()
    {
        using var disk = new TemporaryDirectory();
        using var local = new TemporaryDirectory();
        local.Write("a", Bytes.Random(500_000));
        using var machine = Outside.Start(Repository.Conform, ["boot", "--qemu", "--root", disk.Path, "--pcap", local["frames.pcap"]]);
        try
        {
            await AwaitLineAsync(machine, "Starting daemons 'telnetd' 'ftpd -d' 'httpd'");
            async Task<string> RunAsync(string program, string[] arguments, string input = "") =>
                (await Outside.RunAsync(program, arguments, local.Path, input)).RequireSuccess().Output;

            await RunAsync("tnftp", ["-4n", "-P", "8021", "localhost"], "user a b\nput a b\nget b tnftp\npassive off\nget b active\n");
            await RunAsync("lftp", ["-c", "open -u a,b 127.0.0.1:8021; put a -o c; get c -o lftp"]);
            await RunAsync(
                "curl",
                [
                    "-sS",
                    "--disable-epsv",
                    .. Enumerable.Range(1, 30).SelectMany(number => (string[])["-o", $"curl{number}", "ftp://127.0.0.1:8021/b"]),
                ]
            );
            Assert.That(local.Entries.Count(name => File.ReadAllBytes(local[name]).SequenceEqual(Bytes.Random(500_000))), Is.EqualTo(34));
            Assert.That(File.ReadAllBytes(disk["root/c"]).SequenceEqual(Bytes.Random(500_000)));

            using (var telnet = new PseudoTerminal("telnet 127.0.0.1 2323"))
            {
                await telnet.AnswerAsync("login: ", "root\n");
                await telnet.AnswerAsync("# ", "ln -s /dev/hda /var/www/myfile; ln -s ../../../../etc/passwd /var/www/out; ps\n");
                await telnet.AnswerAsync("ktcp -b -p ne0", "exit\n");
                await telnet.AnswerAsync("Connection closed", "");
            }
            Assert.That(await RunAsync("curl", ["-sS", "http://127.0.0.1:8080/"]), Does.Contain("simulated machine"));
            Assert.That(await RunAsync("curl", ["-sS", "http://127.0.0.1:8080/out"]), Does.StartWith("404"));
            Assert.That(await RunAsync("sh", ["-c", "curl -sS http://127.0.0.1:8080/myfile | tar t"]), Does.Contain("root/c\n"));
            Assert.That(
                await RunAsync("tshark", ["-r", "frames.pcap", "-c", "200", "-Y", "ftp", "-T", "fields", "-e", "eth.src"]),
                Does.Contain("00:1f:11:02:60:2d")
            );

            Assert.That(
                (await Tool.RunAsync("check", "ftp://127.0.0.1:8021/")).RequireSuccess().Output,
                Does.Match(@" \d{3} passed, 0 failed")
            );
            Assert.That(
                await RunAsync("ss", ["-Hltn", "sport >= 8020 and sport <= 8080"]),
                Does.Contain("127.0.0.1:8021").And.Not.Contain("0.0.0.0:8021")
            );
            (await Outside.FinishAsync(machine)).RequireSuccess();
        }
        finally
        {
            machine.Kill();
        }
    }

    [Test]
    public async Task TheGuestReachesTheHostsLoopbackByEthernetAndByCslip()
    {
        await using var server = new NativeFtpd();
        server.Root.Write("a", "from the host\n");
        var fetch = $"urlget ftp://tester:secret@10.0.2.2:{server.EndPoint.Port}/a";

        var ran = await BootAsync(
            $"{fetch}\nnet restart cslip 115200; {fetch}\n",
            "--qemu",
            "--forward",
            $"hostfwd=tcp::{Peer.FreePort()}-:21",
            "--cpu",
            "386/25",
            "--tcp",
            "ktcp"
        );

        Assert.That(ran.RequireSuccess().Output, Does.Match("(?s)from the host.*cslip /dev/ttyS0 baud 115200.*from the host"));
    }

    [Test]
    public async Task AScriptNeedsNoFinalLineEnd() =>
        Assert.That((await BootAsync("echo last")).RequireSuccess().Output, Does.EndWith("# echo last\nlast\n# "));

    [TestCase("cat absent", 1)]
    [TestCase("cat absent\necho", 0)]
    [TestCase("exit 7\necho", 7)]
    [TestCase("cat absent; halt", 0)]
    public async Task AScriptEndsWithTheStatusOfItsLastCommand(string script, int status) =>
        Assert.That((await BootAsync(script)).Status, Is.EqualTo(status));

    [Test]
    public async Task ARefusedConnectionToTheHostSaysHowToAllowIt()
    {
        var ran = await BootAsync("net start; urlget http://localhost:1/; urlget http://10.0.2.2:8000/x");

        Assert.That(ran.Output, Does.Match(@"localhost.*Connection refused\nconform: .*--qemu.*\n.*10.0.2.2.*Connection refused"));
    }

    [Test]
    public async Task FtpOffersTheLocalUserThoughTheEnvironmentHasNone()
    {
        await using var server = new NativeFtpd();

        var ran = await Outside.RunAsync("env", ["-uUSER", "-uLOGNAME", Repository.Conform, "ftp", "127.0.0.1", $"{server.EndPoint.Port}"]);

        Assert.That(ran.Output, Does.Contain($"Name (127.0.0.1:{Environment.UserName})"));
    }

    [Test]
    public async Task AScriptFromWindowsRunsLineByLineAndTouchesOnlyTheDisk()
    {
        using var directory = new TemporaryDirectory();
        directory.Write("disk/mine", "kept\n");
        var options = directory.Write(
            "bootopts",
            [.. System.Text.Encoding.Unicode.Preamble, .. System.Text.Encoding.Unicode.GetBytes("##\r\nnet=wd0 \r\n")]
        );

        var ran = await BootAsync(
            "\uFEFFcat mine > ../../copy\r\ntelnet localhost\r\nroot\r\nexit\r\nsercat > typed\r\nabc\r\n\u0004cat typed\r\n",
            "--root",
            directory["disk"],
            "--bootopts",
            options
        );

        Assert.That(
            ran.RequireSuccess().Output,
            Does.Contain("Starting networking on wd0")
                .And.Contain("# cat mine")
                .And.EndWith("Connection closed\n# sercat > typed\n# cat typed\nabc\n# ")
        );
        Assert.That(directory.Entries, Is.EqualTo(["bootopts", "disk", "disk/copy", "disk/mine", "disk/typed"]));
    }

    [Test]
    public async Task AtATerminalCtrlCGoesToTheMachine()
    {
        using var terminal = new PseudoTerminal($"{Repository.Conform} boot; stty -a");

        await terminal.AnswerAsync("# ", "sleep 999\n");
        await terminal.AnswerAsync("sleep 999", "\x03");
        await terminal.AnswerAsync("# ", "echo re'call'ed\n");
        await terminal.AnswerAsync("recalled", "\e[A\n");
        await terminal.AnswerAsync("recalled", "exit\n");
        await terminal.AnswerAsync("isig icanon iexten echo ", "");
    }

    [Test]
    public async Task ABusyPortIsNamed()
    {
        using var busy = new TcpListener(IPAddress.Loopback, 0);
        busy.Start();

        var ran = await BootAsync("", "--qemu", "--forward", $"hostfwd=tcp::{((IPEndPoint)busy.LocalEndpoint).Port}-:21");

        Assert.That(ran, Is.EqualTo(new Ran(2, "", $"conform: cannot listen on {busy.LocalEndpoint}: Address already in use\n")));
    }

    [TestCase("--cpu 486", "--cpu takes xt")]
    [TestCase("--tcp reno", "--tcp takes modern or ktcp")]
    [TestCase("--cards ne2k@zz", "--cards takes ne1k")]
    [TestCase("--serial com1", "--serial takes pty")]
    [TestCase("--serial pty:/no/such/link", "--serial pty:/no/such/link: ")]
    [TestCase("--link eth0", "--link takes tap:NAME, listen:PORT")]
    [TestCase("--link tap:nosuch0", "there is no device nosuch0")]
    [TestCase("--link listen:1 --qemu", "two networks")]
    [TestCase("--address 10.0.2", "--address takes a name")]
    [TestCase("--root /no/such", "/no/such: no such directory")]
    [TestCase("--bootopts /no/such", "/no/such: cannot be read")]
    [TestCase("--forward hostfwd=tcp::1-:2", "--forward needs --qemu")]
    [TestCase("--qemu --forward hostfwd=udp::1-:2", "is not hostfwd=tcp:")]
    [TestCase("--qemu --forward hostfwd=::1-:2,hostfwd=::1-:3", "port 1 is forwarded twice")]
    public async Task ABadFlagIsNamed(string flags, string message)
    {
        var ran = await Tool.RunAsync(["boot", .. flags.Split(' ')]);
        Assert.That((ran.Status, ran.Error.Contains(message, StringComparison.Ordinal)), Is.EqualTo((2, true)), ran.Error);
    }

    private static Task<Ran> BootAsync(string script, params string[] flags) =>
        Outside.RunAsync(Repository.Conform, ["boot", .. flags], input: script);

    private static async Task AwaitLineAsync(Process process, string wanted)
    {
        for (string? line = ""; line != wanted;)
        {
            line = await process.StandardOutput.ReadLineAsync().WaitAsync(TimeSpan.FromMinutes(1))
                ?? throw new AssertionException(await process.StandardError.ReadToEndAsync());
        }
    }
}
