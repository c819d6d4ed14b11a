using Conformance.Harness.Certificates;

namespace Conformance.Tests.Clients;

/// <summary>ftp and urlget over TLS against real servers. vsftpd, ProFTPD and the strict one demand that sessions are resumed.</summary>
[Category("interop")]
[Category("long")]
internal sealed class FtpsTests
{
    // Uploads come in a row because the client has no other reason to read their connections, where new tickets arrive.
    private const string ManyTransfers = """
        user tester secret
        binary
        mkdir bare
        nlist bare
        put large
        put empty
        put large again
        append empty again
        get empty empty.back
        get again large.back
        nlist
        """;

    private static readonly string Large = string.Join(' ', Enumerable.Range(0, 300_000));

    [TestCase("vsftpd", "explicit", "1.2")]
    [TestCase("vsftpd", "explicit", "1.3")]
    [TestCase("vsftpd", "implicit", "1.2")]
    [TestCase("vsftpd", "implicit", "1.3")]
    [TestCase("proftpd", "explicit", "1.2")]
    [TestCase("proftpd", "explicit", "1.3")]
    [TestCase("pure-ftpd", "explicit", "")]
    [TestCase("pyftpdlib", "explicit", "")]
    public async Task BothProgramsMoveFiles(string name, string mode, string version)
    {
        using var local = new TemporaryDirectory();
        using var peer = await StartAsync(local, name, mode, "127.0.0.1", new() { ["PEER_TLS_VERSION"] = version });
        var server = $"{(mode == "implicit" ? "ftps" : "ftpes")}://{peer.Authority}";

        await MoveManyAsync(local, server, "-p");
        await MoveManyAsync(local, server, "-V");
        (await RunAsync(local, ["ftpput", "--cacert", "root.pem", server, "dir/a", "tester", "secret", "-"], Large)).RequireSuccess();
        var fetched = await RunAsync(local, ["urlget", "--cacert", "root.pem", $"{server.Replace("//", "//tester:secret@")}/dir/a"]);

        Assert.That(fetched.RequireSuccess().Output, Is.EqualTo(Large));
    }

    /// <summary>tests/peers/strict_ftpd.py says what each way is.</summary>
    [Test]
    public async Task AStrictServerIsSatisfied(
        [Values("ids", "legacy", "tickets", "renewed", "tls13", "retry", "sha256", "one-ticket", "single-use", "late", "never")] string way
    )
    {
        using var local = new TemporaryDirectory();
        using var peer = await StartAsync(local, "strict", "explicit", "127.0.0.1", new() { ["PEER_RESUME"] = way });

        await MoveManyAsync(local, $"ftpes://{peer.Authority}", "-p");
    }

    [TestCase("vsftpd", "1.2")]
    [TestCase("vsftpd", "1.3")]
    [TestCase("proftpd", "1.2")]
    [TestCase("proftpd", "1.3")]
    public async Task TheSessionOutlivesARefusedAndAnAbortedDownload(string name, string version)
    {
        using var local = new TemporaryDirectory();
        using var peer = await StartAsync(local, name, "explicit", "127.0.0.1", new() { ["PEER_TLS_VERSION"] = version });
        peer.Root.Write("huge", new string('x', 30 << 20));
        peer.Root.Write("small", "Hello");

        var script = "user tester secret\nget absent\nget huge |true\nget small";
        var ran = await RunAsync(local, ["ftp", "-npv", "--tls", "--cacert", "root.pem", "127.0.0.1", $"{peer.Port}"], script);

        Assert.That(local["small"], Does.Exist, ran.Output + ran.Error);
        Assert.That(File.ReadAllText(local["small"]), Is.EqualTo("Hello"));
    }

    [Test]
    public async Task TheNameAndTheRootAreChecked()
    {
        using var local = new TemporaryDirectory();
        using var peer = await StartAsync(local, "vsftpd", "explicit", "localhost", []);
        peer.Root.Write("a", "Hello");

        async Task<Ran> FetchAsync(string host, string roots)
        {
            string[] arguments = ["urlget", $"ftpes://tester:secret@{host}:{peer.Port}/a"];
            using var urlget = Outside.Start(Repository.Conform, arguments, local.Path, new() { ["SSL_CERT_FILE"] = roots });
            return await Outside.FinishAsync(urlget);
        }

        Assert.That(await FetchAsync("localhost", "root.pem"), Is.EqualTo(new Ran(0, "Hello", "")));
        Assert.That((await FetchAsync("127.0.0.1", "root.pem")).Error, Does.Contain("is not for 127.0.0.1: it names localhost"));
        Assert.That((await FetchAsync("localhost", "")).Error, Does.Contain("is not trusted"));
    }

    private static Task<Peer> StartAsync(TemporaryDirectory local, string name, string mode, string host, Dictionary<string, string> more)
    {
        var authority = new TestAuthority(DateTimeOffset.UtcNow);
        local.Write("root.pem", authority.Root);
        more["PEER_PEM"] = local.Write("server.pem", TestAuthority.Key + authority.IssuePem(new CertificateOrder(host)));
        return Peer.StartAsync(name, mode, settings: more);
    }

    private static async Task MoveManyAsync(TemporaryDirectory local, string server, string flag)
    {
        local.Write("large", Large);
        local.Write("empty", "");
        File.Delete(local["large.back"]);
        File.Delete(local["empty.back"]);

        var ran = await RunAsync(local, ["ftp", "-n", flag, "--cacert", "root.pem"], $"open {server}\n{ManyTransfers}");

        Assert.That(ran.RequireSuccess().Output, Does.Contain("again"));
        Assert.That(File.ReadAllText(local["large.back"]), Is.EqualTo(Large));
        Assert.That(File.ReadAllText(local["empty.back"]), Is.Empty);
    }

    private static Task<Ran> RunAsync(TemporaryDirectory local, string[] arguments, string input = "") =>
        Outside.RunAsync(Repository.Conform, arguments, local.Path, input);
}
