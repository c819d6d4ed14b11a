namespace Conformance.Tests.Interop;

/// <summary>curl through "conform proxy" to the kernel's stack, in a network namespace that goes away with the test.</summary>
[Category("interop")]
[Category("long")]
internal sealed class ProxyTests
{
    private const string InNamespace = """
        set -e
        conform=$1 target=$2; shift 2
        ip link set lo up
        ip tuntap add tap0 mode tap; ip address add 10.0.2.15/24 dev tap0; ip link set tap0 up
        "$conform" ftpd --root root --bind 10.0.2.15 --port 21 --user tester --password secret >/dev/null 2>&1 &
        ftpd=$!
        "$conform" httpd --root root --bind 10.0.2.15 --port 80 >/dev/null 2>&1 &
        httpd=$!
        "$conform" proxy "$target" --listen 8000 --link tap:tap0 --address 10.0.2.2/24 --loss 5% --reorder 5% --pcap link.pcap &
        proxy=$!
        trap "kill $ftpd $httpd $proxy 2>/dev/null || true" EXIT
        for _ in $(seq 300); do [ "$(ss -Hltn | wc -l)" = 3 ] && break; sleep 0.1; done
        curl -q -sS --max-time 90 "$@"
        kill $proxy; wait $proxy
        """;

    [TestCase("10.0.2.15:80", "-o copy http://127.0.0.1:8000/file", "copy")]
    [TestCase("ftp://10.0.2.15", "-o copy ftp://tester:secret@127.0.0.1:8000/file", "copy")]
    [TestCase("ftp://10.0.2.15", "--disable-epsv --no-ftp-skip-pasv-ip -T root/file ftp://tester:secret@127.0.0.1:8000/copy", "root/copy")]
    [TestCase("ftp://10.0.2.15", "-P - -o copy ftp://tester:secret@127.0.0.1:8000/file", "copy")]
    [TestCase("ftp://10.0.2.15", "-P - --disable-eprt -T root/file ftp://tester:secret@127.0.0.1:8000/copy", "root/copy")]
    public async Task CurlMovesAnExactFileOverABadLink(string target, string curl, string copy)
    {
        Outside.Require(OperatingSystem.IsLinux() && Environment.IsPrivilegedProcess && File.Exists("/dev/net/tun"), "root and TAP");
        using var directory = new TemporaryDirectory();
        var file = new byte[150_000];
        new Random(1).NextBytes(file);
        Directory.CreateDirectory(directory["root"]);
        await File.WriteAllBytesAsync(directory["root/file"], file);

        string[] script = ["--net", "bash", "-c", InNamespace, "bash", Repository.Conform, target, .. curl.Split(' ')];
        (await Outside.RunAsync("unshare", script, directory.Path)).RequireSuccess();

        Assert.That((await File.ReadAllBytesAsync(directory[copy])).SequenceEqual(file), Is.True);
        var resent = await Outside.RunAsync("tshark", ["-n", "-r", directory["link.pcap"], "-Y", "tcp.analysis.flags"]);
        Assert.That(resent.RequireSuccess().Output, Is.Not.Empty);
    }

    [TestCase("10.0.2.15:80", "proxy needs --link")]
    [TestCase("10.0.2.15 --link tap:none --address 10.0.2.2", "give an address and a port")]
    [TestCase("10.0.2.15:80 --link tap:none", "--link needs --address")]
    public async Task AMistakeIsNamed(string arguments, string complaint)
    {
        var ran = await Tool.RunAsync(["proxy", .. arguments.Split(' ')]);

        Assert.That((ran.Status, ran.Error.Contains(complaint, StringComparison.Ordinal)), Is.EqualTo((2, true)), ran.Error);
    }
}
