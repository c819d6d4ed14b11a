namespace Conformance.Tests.Machine;

/// <summary>Booted machines on a real wire.</summary>
[Category("interop")]
[Category("long")]
internal sealed class LinkedMachineTests
{
    private const string InNamespace = """
        set -e
        ip tuntap add tap0 mode tap; ip address add 10.0.2.2/24 dev tap0; ip link set tap0 up
        "$1" boot --link tap:tap0 </dev/null >/dev/null &
        trap "kill $!" EXIT
        curl -sS --retry 20 --retry-all-errors --retry-delay 1 --connect-timeout 1 http://10.0.2.15/
        curl -sS ftp://10.0.2.15//etc/hosts
        """;

    [Test]
    public async Task OneMachineFetchesFromAnotherAndAThirdReachesTheSecond()
    {
        using var disks = new TemporaryDirectory();
        disks.Write("15/a", Bytes.Random(300_000));
        disks.Write("16/b", "from elks16\n");
        Directory.CreateDirectory(disks["17"]);
        var port = Peer.FreePort();
        using var first = await BootedMachine.StartAsync("--root", disks["15"], "--link", $"listen:{port}");
        using var second = await BootedMachine.StartAsync("--root", disks["16"], "--link", $"qemu:127.0.0.1:{port}", "--address", "elks16");

        var ran = await Outside.RunAsync(
            Repository.Conform,
            ["boot", "--root", disks["17"], "--link", $"qemu:127.0.0.1:{port}", "--address", "10.0.2.17/24"],
            input: "ftp -u root -p x elks15\nget a\nbye\nftpget elks16 b\n"
        );

        Assert.That(ran.RequireSuccess().Output, Does.Contain("from elks16"));
        Assert.That(File.ReadAllBytes(disks["17/root/a"]), Is.EqualTo(Bytes.Random(300_000)));
    }

    [Test]
    public async Task CheckJudgesTheMachineOverItsLink()
    {
        var port = Peer.FreePort();
        using var machine = await BootedMachine.StartAsync("--link", $"listen:{port}");

        var ran = await Tool.RunAsync(
            ["check", "tcp://root:x@10.0.2.15:21", "--link", $"qemu:127.0.0.1:{port}", "--address", "10.0.2.2/24", "--shard", "1/8"]
        );

        Assert.That(ran.RequireSuccess().Output, Does.Match(@" [34]\d passed, 0 failed"));
    }

    [Test]
    public async Task AMachineOutlivesTheOtherEndOfItsWire()
    {
        var port = Peer.FreePort();
        var owner = await BootedMachine.StartAsync("--link", $"listen:{port}");
        using var guest = await BootedMachine.StartAsync("--link", $"qemu:127.0.0.1:{port}", "--address", "elks16");

        owner.Dispose();
        await guest.AwaitAsync("the link is down");
        var ran = await Outside.RunAsync(Repository.Conform, ["boot", "--link", $"listen:{port}"], input: "sleep 2; ping -c2 elks16\n");

        Assert.That(ran.RequireSuccess().Output, Does.Contain("bytes from 10.0.2.16"));
    }

    [Test]
    public async Task TheHostReachesTheMachineOverATapDevice()
    {
        Outside.Require(Environment.IsPrivilegedProcess && File.Exists("/dev/net/tun"), "root and /dev/net/tun");

        var ran = await Outside.RunAsync("unshare", ["--net", "bash", "-c", InNamespace, "bash", Repository.Conform]);

        Assert.That(ran.RequireSuccess().Output, Does.Contain("simulated machine").And.Contain("elks16"));
    }
}
