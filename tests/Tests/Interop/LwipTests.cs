namespace Conformance.Tests.Interop;

/// <summary>The sample that attaches a library stack, built against Debian's lwIP and started by the tool.</summary>
[Category("interop")]
[Category("long")]
internal sealed class LwipTests
{
    [Test]
    public async Task TheSampleIsJudgedAndFuzzed()
    {
        Outside.Require(Directory.Exists("/usr/include/lwip"), "liblwip-dev");
        using var directory = new TemporaryDirectory();
        string[] build = ["-I/usr/include/lwip", "-o", directory["guest"], Repository.PathOf("samples/lwip/guest.c"), "-llwip", "-pthread"];
        (await Outside.RunAsync("cc", build)).RequireSuccess();
        var port = Peer.FreePort();
        var start = $"'{directory["guest"]}' {port}";
        string[] target = ["tcp://10.0.2.15:7", "--link", $"qemu:127.0.0.1:{port}", "--address", "10.0.2.2/24", "--start", start];

        var judged = await Tool.RunAsync(["check", .. target, "--only", "tcp.any.receive,tcp.any.send,tcp.any.data-without-ack"]);
        var fuzzed = await Tool.RunAsync(["fuzz", .. target, "--seed", "1", "--time", "3", "-o", directory["findings"]]);

        // lwIP takes data that has no ACK bit, or that acknowledges what it never sent.
        Assert.That(judged.Output, Does.Contain("fail   tcp.any.data-without-ack").And.Contain("2 passed, 1 failed"));
        Assert.That(fuzzed.Output, Does.Contain("FINDING").And.Contain("###"));
    }
}
