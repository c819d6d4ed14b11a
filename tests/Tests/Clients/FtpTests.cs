using System.Net;

namespace Conformance.Tests.Clients;

/// <summary>The built ftp on the OS: beside tnftp against real servers, with a real shell, and at a real terminal.</summary>
[Category("interop")]
[Category("long")]
internal sealed class FtpTests
{
    private static readonly Dictionary<string, string> Scripts = new()
    {
        ["files"] = """
            binary
            get r.bin
            get r.txt copy
            put l.bin
            put l.txt copy
            append l.txt copy
            get empty
            put empty empty2
            get "a b" "c d"
            get absent l.txt
            put absent r.txt
            """,
        ["text"] = """
            ascii
            get r.txt
            put l.txt
            cr
            get r.txt raw
            """,
        ["directories"] = """
            mkdir new
            cd new
            lcd sub
            put inner
            rename inner moved
            cdup
            delete r.txt
            mkdir gone
            rmdir gone
            nlist new names
            """,
        ["patterns"] = """
            mput l.*
            mget r.*
            mdelete *.bin
            case
            mget UPPER
            """,
        ["names"] = """
            ntrans . _
            put l.txt
            ntrans
            nmap $1.$2 [$2,none]-$1
            get r.txt
            nmap
            runique
            get r.bin l.bin
            get r.bin l.bin
            """,
        ["restarts"] = """
            reget r.bin part
            restart 1000
            put l.bin r.bin
            newer r.txt l.txt
            newer r.txt fresh
            """,
        ["macros"] = """
            macdef both
            put $i $i.up
            get $i.up $i.down

            $ both l.bin l.txt
            get r.txt "|tr a-z A-Z > piped"
            put "|echo made" made
            !echo local > escaped
            """,
    };

    [Test]
    public async Task TheSameScriptsLeaveTheSameFilesAsTnftps(
        [Values("vsftpd", "proftpd", "pyftpdlib")] string name,
        [Values] bool isPassive
    )
    {
        using var peer = await Peer.StartAsync(name);
        foreach (var (title, script) in Scripts)
        {
            async Task<string[]> FilesAfterAsync(string program, string[] flags)
            {
                using var local = new TemporaryDirectory();
                var directory = $"{title}-{Path.GetFileName(program)}";
                Populate(local, peer.Root, directory);
                (await Outside.RunAsync("chown", ["-R", "1234:1234", peer.Root.Path])).RequireSuccess();
                var before = Describe(local.Path, "local").Concat(Describe(peer.Root[directory], "remote")).ToList();
                await Outside.RunAsync(
                    program,
                    [.. flags, "-inP", $"{peer.Port}", "127.0.0.1"],
                    local.Path,
                    $"user tester secret\ncd {directory}\n{script}\n"
                );
                string[] after = [.. Describe(local.Path, "local"), .. Describe(peer.Root[directory], "remote")];
                Assert.That(after, Is.Not.EqualTo(before), $"{program} did nothing for {title}");
                return after;
            }

            Assert.That(
                await FilesAfterAsync(Repository.Conform, isPassive ? ["ftp", "-p"] : ["ftp"]),
                Is.EquivalentTo(await FilesAfterAsync("tnftp", [isPassive ? "-p" : "-A"])),
                title
            );
        }
    }

    [Test]
    public async Task Ipv6WorksInBothModesAndForAutoFetch()
    {
        await using var server = new NativeFtpd(address: IPAddress.IPv6Loopback);
        using var local = new TemporaryDirectory();
        server.Root.Write("a", "over IPv6");

        (
            await FtpAsync(local, "user tester secret\nget a active\npassive\nget a passive\n", "-6n", "::1", $"{server.EndPoint.Port}")
        ).RequireSuccess();
        (await FtpAsync(local, "", $"{server.Url}a")).RequireSuccess();

        Assert.That(
            local.Entries.Select(name => $"{name} {File.ReadAllText(local[name])}"),
            Is.EqualTo(["a over IPv6", "active over IPv6", "passive over IPv6"])
        );
    }

    [Test]
    public async Task ShellNamesTheShellAndADeviceIsNotReplaced()
    {
        await using var server = new NativeFtpd();
        using var local = new TemporaryDirectory();
        server.Root.Write("a", "data");
        (await Outside.RunAsync("mkfifo", [local["fifo"]])).RequireSuccess();

        using var ftp = Outside.Start(
            Repository.Conform,
            ["ftp", "-n", "127.0.0.1", $"{server.EndPoint.Port}"],
            local.Path,
            new() { ["SHELL"] = "/bin/echo" }
        );
        await ftp.StandardInput.WriteAsync("user tester secret\nget a fifo\n!words\n");

        Assert.That((await Outside.FinishAsync(ftp)).RequireSuccess().Output, Is.EqualTo("-c words\n"));
        (await Outside.RunAsync("test", ["-p", local["fifo"]])).RequireSuccess();
    }

    [TestCase("vsftpd")]
    [TestCase("proftpd")]
    [TestCase("pyftpdlib")]
    public async Task AtATerminalThePasswordIsHiddenTabCompletesAndCtrlCAborts(string name)
    {
        using var peer = await Peer.StartAsync(name);
        using var local = new TemporaryDirectory();
        using (var huge = File.Create(peer.Root["huge"]))
            huge.SetLength(1L << 40);
        using var terminal = new PseudoTerminal($"{Repository.Conform} ftp -P {peer.Port} 127.0.0.1; stty -a", local.Path);

        await terminal.AnswerAsync("Name (", "tester\n");
        await terminal.AnswerAsync("Password:", "secret\n");
        await terminal.AnswerAsync("ftp> ", "get hu\t");
        await terminal.AnswerAsync("get huge ", "/dev/null\n");
        await terminal.AnswerAsync("ETA", "\x03");
        await terminal.AnswerAsync("ftp> ", "pwd\n");
        await terminal.AnswerAsync("257 ", "");
        await terminal.AnswerAsync("ftp> ", "quit\n");
        await terminal.AnswerAsync(" icanon iexten echo ", "");

        Assert.That(terminal.Screen, Does.Contain("Transfer aborted.").And.Not.Contain("secret"));
    }

    private static Task<Ran> FtpAsync(TemporaryDirectory local, string script, params string[] arguments) =>
        Outside.RunAsync(Repository.Conform, ["ftp", .. arguments], local.Path, script);

    private static void Populate(TemporaryDirectory local, TemporaryDirectory remote, string directory)
    {
        local.Write("l.bin", Bytes.Random(300_000)[100_000..]);
        local.Write("l.txt", "one\ntwo\n");
        local.Write("part", Bytes.Random(100_000)[..5000]);
        local.Write("sub/inner", "inner");
        remote.Write($"{directory}/r.bin", Bytes.Random(100_000));
        File.SetLastWriteTimeUtc(remote.Write($"{directory}/r.txt", "eins\nzwei\n"), DateTime.UnixEpoch.AddYears(50));
        foreach (var (name, text) in new[] { ("empty", ""), ("a b", "spaced"), ("UPPER", "upper") })
            remote.Write($"{directory}/{name}", text);
    }

    private static IEnumerable<string> Describe(string root, string side) =>
        Directory
            .EnumerateFileSystemEntries(root, "*", SearchOption.AllDirectories)
            .Order(StringComparer.Ordinal)
            .Select(path => $"{side} {Path.GetRelativePath(root, path)} {(File.Exists(path) ? ShortHash(path) : "/")}");

    private static string ShortHash(string path) =>
        Convert.ToHexString(System.Security.Cryptography.SHA256.HashData(File.ReadAllBytes(path)))[..8];
}
