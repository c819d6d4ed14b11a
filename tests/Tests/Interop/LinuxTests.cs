using System.Text.RegularExpressions;

namespace Conformance.Tests.Interop;

/// <summary>Our stack against the kernel's, over a TAP device in a network namespace that goes away with the test.</summary>
[Category("interop")]
[Category("long")]
internal sealed partial class LinuxTests
{
    private const string OurAddress = "10.0.2.2";

    // The programs only give the kernel ports and data. The machine's own congestion control may be BBR, which ignores a single loss.
    private const string InNamespace = """
        set -e
        conform=$1 root=$2 services=$3; shift 3
        ip tuntap add tap0 mode tap; ip address add 10.0.2.15/24 dev tap0; ip link set tap0 up
        "$conform" ftpd --root "$root" --bind 10.0.2.15 --port 21 --user tester --password secret >/dev/null 2>&1 &
        ftpd=$!
        python3 "$services" 10.0.2.15 &
        trap "kill $ftpd $!" EXIT
        ip route change 10.0.2.0/24 dev tap0 congctl reno
        for _ in $(seq 200); do [ "$(ss -Hltn | wc -l)" = 5 ] && break; sleep 0.1; done
        "$conform" check "$@" --verbose --link tap:tap0 --address 10.0.2.2/24
        """;

    [Test]
    public async Task TheKernelFailsNoBlackBoxScenario()
    {
        var ran = await CheckAsync("tcp://tester:secret@10.0.2.15:21", "--service", "echo=7,discard=9,chargen=19,http=80,closed=81");
        Assert.That(Passes().Count(ran.RequireSuccess().Output), Is.GreaterThan(315), ran.Output);
    }

    [TestCase("0")]
    [TestCase("3%")]
    public async Task FilesCrossBothWaysInFramesThatWiresharkAccepts(string loss)
    {
        using var captures = new TemporaryDirectory();

        var ran = await CheckAsync(
            "ftp://tester:secret@10.0.2.15",
            "--only",
            "ftp.pace.short-reads,ftp.pace.slow-reader,ftp.port.download,ftp.port.upload,ftp.stor.replace-longer",
            "--loss",
            loss,
            "--reorder",
            loss,
            "--pcap",
            captures.Path
        );

        Assert.That(Passes().Count(ran.RequireSuccess().Output), Is.EqualTo(5), ran.Output);
        (await Outside.RunAsync("mergecap", ["-w", "all.pcapng", .. captures.Entries], captures.Path)).RequireSuccess();

        async Task<int> CountAsync(string filter) =>
            (
                await Outside.RunAsync(
                    "tshark",
                    ["-n", "-r", captures["all.pcapng"], "-o", "ip.check_checksum:TRUE", "-o", "tcp.check_checksum:TRUE", "-Y", filter]
                )
            )
                .RequireSuccess()
                .Output.Count(letter => letter == '\n');

        Assert.That(
            await CountAsync($"ip.src == {OurAddress} && ip.checksum.status == 1 && tcp.checksum.status == 1"),
            Is.GreaterThan(100)
        );
        Assert.That(
            await CountAsync(
                $"(ip.src == {OurAddress} || arp.src.proto_ipv4 == {OurAddress}) "
                    + "&& (_ws.malformed || ip.checksum.status == 0 || tcp.checksum.status == 0)"
            ),
            Is.Zero
        );
        if (loss != "0")
            Assert.That(await CountAsync("tcp.analysis.retransmission || tcp.analysis.out_of_order"), Is.Positive);
    }

    private static async Task<Ran> CheckAsync(params string[] arguments)
    {
        Outside.Require(
            OperatingSystem.IsLinux() && Environment.IsPrivilegedProcess && File.Exists("/dev/net/tun"),
            "root and /dev/net/tun"
        );
        using var root = new TemporaryDirectory();
        var services = Repository.PathOf("tests/peers/simple_services.py");
        string[] script = ["bash", "-c", InNamespace, "bash", Repository.Conform, root.Path, services];
        return await Outside.RunAsync("unshare", ["--net", .. script, .. arguments]);
    }

    [GeneratedRegex("^pass ", RegexOptions.Multiline)]
    private static partial Regex Passes();
}
