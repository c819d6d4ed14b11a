using System.Diagnostics;
using Conformance.Apps.Ftp.Server;
using Conformance.Tests.Faults;

namespace Conformance.Tests.Interop;

/// <summary>The whole round with real programs: record, replay against three servers and a faulty one, and mock.</summary>
[Category("interop")]
[Category("long")]
internal sealed class TranscriptTests
{
    [TestCase("curl", "-sS|--ssl|-T|up|URL/a%20b|--next|-sS|--ssl|-o|down|URL/a%20b")]
    [TestCase("curl", "-sS|--disable-epsv|-o|down|URL/pub/old")]
    [TestCase(
        "lftp",
        "--norc|-c|set ftp:passive-mode off; set cmd:fail-exit yes; set net:max-retries 1; open URL; put up; get up -o down; ls"
    )]
    [TestCase("tnftp", "-A|-o|down|URL/pub/old")]
    public async Task ARecordingReplaysEverywhereAndMocks(string client, string arguments)
    {
        var content = Bytes.Random(100_000);
        using var local = new TemporaryDirectory();
        using var pyftpdlib = await Peer.StartAsync("pyftpdlib");
        using var vsftpd = await Peer.StartAsync("vsftpd");
        await using var ours = new NativeFtpd();
        local.Write("up", content);
        pyftpdlib.Root.Write("pub/old", content);
        async Task SatisfiesAsync(params string[] command)
        {
            File.Delete(local["down"]);
            var (tool, url) = await ListenAsync(command);
            using (tool)
            {
                var ran = await Outside.RunAsync(client, arguments.Replace("URL", url, StringComparison.Ordinal).Split('|'), local.Path);
                (await Outside.FinishAsync(tool)).RequireSuccess();
                ran.RequireSuccess();
            }

            Assert.That(File.ReadAllBytes(local["down"]).SequenceEqual(content));
        }

        await SatisfiesAsync("record", pyftpdlib.Url, "-o", local["t"]);
        Assert.That(File.ReadAllText(local["t"]), Does.Not.Contain("secret"));

        foreach (var url in (string[])[pyftpdlib.Url, pyftpdlib.Url, vsftpd.Url, vsftpd.Url, ours.Url, ours.Url])
            Assert.That((await Tool.RunAsync("replay", url, local["t"], "--strict")).RequireSuccess().Output, Does.Contain("1 passed"));
        Assert.That(vsftpd.Root.Entries.Concat(ours.Root.Entries), Is.Empty);

        await using var corrupting = new NativeFtpd(commands: Sabotage.CommandsOf(Sabotage.Before("RETR", call =>
                {
                    using var file = call.Files.OpenWrite(call.Path);
                    file.Position = 75 * 100 + 3;
                    file.Write([(byte)~content[file.Position]]);
                })));
        var line = Array.FindIndex(File.ReadAllLines(local["t"]), text => text.StartsWith("<<=", StringComparison.Ordinal)) + 101;
        var failed = await Tool.RunAsync("replay", corrupting.Url, local["t"]);
        Assert.That((failed.Status, failed.Output.Contains($"t:{line}: ", StringComparison.Ordinal)), Is.EqualTo((1, true)), failed.Output);

        await SatisfiesAsync("mock", local["t"]);
    }

    [TestCase("curl", 0, "-sS|URL/pub/hello.txt")]
    [TestCase("curl", 1, "-sS|URL/pub/other.txt")]
    [TestCase("lftp", 0, "--norc|-c|open URL; ls")]
    [TestCase("tnftp", 0, "-o|down|URL/hello.txt")]
    public async Task TheOpeningMovesAreTheRealClients(string client, int status, string arguments)
    {
        using var local = new TemporaryDirectory();
        var (mock, url) = await ListenAsync("mock", client, "--timeout", "20");
        using (mock)
        {
            var ran = await Outside.RunAsync(client, arguments.Replace("URL", url, StringComparison.Ordinal).Split('|'), local.Path);
            var played = await Outside.FinishAsync(mock);
            Assert.That((played.Status, ran.Status == 0), Is.EqualTo((status, status == 0)), $"{played}\n{ran}");
        }
    }

    [Test]
    public async Task AMockOfAnImportedLogSatisfiesTheClientThatWroteIt()
    {
        using var local = new TemporaryDirectory();
        (await Tool.RunAsync("import", Repository.PathOf("tests/Tests/Transcripts/samples/curl.log"), "-o", local["t"])).RequireSuccess();
        var (mock, url) = await ListenAsync("mock", local["t"]);
        using (mock)
        {
            (
                await Outside.RunAsync(
                    "curl",
                    ["-sS", "-T", local["t"], $"{url}/pub/up.txt", "--next", "-sS", "-o", local["down"], $"{url}/pub/hello.txt"]
                )
            ).RequireSuccess();
            (await Outside.FinishAsync(mock)).RequireSuccess();
        }

        Assert.That(new FileInfo(local["down"]).Length, Is.EqualTo(14));
    }

    [TestCase("vsftpd")]
    [TestCase("proftpd")]
    [TestCase("pure-ftpd")]
    [TestCase("pyftpdlib")]
    public async Task TheStartersHoldFor(string name)
    {
        using var peer = await Peer.StartAsync(name);
        Assert.That((await Tool.RunAsync("replay", peer.Url, "--strict")).RequireSuccess().Output, Does.Contain("9 passed"));
    }

    [Test]
    public async Task ARangeThatCurlAbandonsIsRecordedReplayedAndMocked()
    {
        using var local = new TemporaryDirectory();
        await using var server = new NativeFtpd(new FtpServerOptions());
        server.Root.Write("a", Bytes.Random(12 << 20));
        foreach (
            var command in (string[][])
                [
                    ["record", server.Url, "-o", local["t"]],
                    ["mock", local["t"]],
                ]
        )
        {
            var (tool, url) = await ListenAsync(command);
            using (tool)
            {
                (await Outside.RunAsync("curl", ["-sS", "-r", "0-99", "-o", local["part"], $"{url}/a"])).RequireSuccess();
                (await Outside.FinishAsync(tool)).RequireSuccess();
            }
        }

        (await Tool.RunAsync("replay", server.Url, local["t"], "--strict")).RequireSuccess();
    }

    [Test]
    public async Task UpdateRewritesTheFileAndKeepsItsLineEnds()
    {
        using var local = new TemporaryDirectory();
        await using var server = new NativeFtpd();
        (await Tool.RunAsync("starters", "-o", local.Path)).RequireSuccess();
        var file = local.Write("mine.transcript", "conform-transcript 1\r\n> SYST\r\n< 502 No.\r\n");

        var failed = await Tool.RunAsync(["replay", server.Url, local.Path], [], interactive: true);
        (await Tool.RunAsync("replay", server.Url, local.Path, "--update")).RequireSuccess();

        Assert.That(
            failed.Output,
            Does.Contain("\e[31m-    3 < 502 No.").And.Contain("\e[32m+      < 215 UNIX Type: L8").And.Contain("9 passed, 1 failed")
        );
        Assert.That(File.ReadAllText(file), Is.EqualTo("conform-transcript 1\r\n> SYST\r\n< 215 UNIX Type: L8\r\n"));
        (await Tool.RunAsync("starters", "-o", local.Path)).RequireSuccess();
    }

    /// <summary>Starts record or mock, and returns once it listens. A first, empty connection must not count as the client.</summary>
    private static async Task<(Process Tool, string Url)> ListenAsync(params string[] command)
    {
        var tool = Outside.Start(Repository.Conform, [.. command, "--listen", "0"]);
        var url = new Uri((await tool.StandardOutput.ReadLineAsync())!.Split(' ')[^1]);
        using (var knock = new System.Net.Sockets.TcpClient())
            await knock.ConnectAsync(url.Host, url.Port);
        return (tool, $"ftp://tester:secret@{url.Authority}");
    }
}
