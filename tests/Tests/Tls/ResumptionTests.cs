namespace Conformance.Tests.Tls;

/// <summary>The probe against servers that refuse a data connection unless it resumes the control connection's TLS session.</summary>
[Category("interop")]
[Category("long")]
internal sealed class ResumptionTests
{
    // Uploads come in a row because the client has no other reason to read their connections, where new tickets arrive.
    private const string ManyTransfers = """
        @ftp-server @rfc4217:10.2 @must @harm:breaks-clients
        Feature: Resumption
          @id:own.many
          Scenario: One session has many data connections
            Given I am logged in over TLS
            When I upload "1" as "a"
            And I upload "" as "b"
            And I upload "3" as "c"
            And I upload 70000 random bytes as "d"
            Then it succeeds
            When I download "d" 8 times
            Then I receive 70000 random bytes
            When I download "c"
            Then I receive "3"
        """;

    private static readonly string[] WithData =
    [
        "ftp.tls.download",
        "ftp.tls.upload",
        "ftp.tls.listing",
        "ftp.tls.close-notify",
        "ftp.tls.empty",
        "ftp.tls.active",
        "ftp.tls.lasts",
    ];

    /// <summary>tests/peers/strict_ftpd.py says what each way is.</summary>
    [TestCase("ids")]
    [TestCase("legacy")]
    [TestCase("tickets")]
    [TestCase("renewed")]
    [TestCase("tls13")]
    [TestCase("retry")]
    [TestCase("sha256")]
    [TestCase("one-ticket")]
    [TestCase("single-use")]
    [TestCase("late")]
    [TestCase("never")]
    public async Task AStrictServerIsSatisfied(string way)
    {
        using var peer = await Peer.StartAsync("strict", settings: new() { ["PEER_RESUME"] = way });

        await AssertPassesAsync(peer, WithData);
    }

    [TestCase("vsftpd", "1.2")]
    [TestCase("vsftpd", "1.3")]
    [TestCase("proftpd", "1.2")]
    [TestCase("proftpd", "1.3")]
    public async Task ARealServerIsSatisfied(string name, string version)
    {
        using var peer = await Peer.StartAsync(name, "explicit", settings: new() { ["PEER_TLS_VERSION"] = version });

        await AssertPassesAsync(peer, name == "proftpd" ? [.. WithData, "ftp.tls.ccc"] : WithData);
    }

    [Test]
    public async Task ClosingAnAbortedUploadLeavesTheSessionResumable()
    {
        using var peer = await Peer.StartAsync("proftpd", "explicit", settings: new() { ["PEER_TLS_VERSION"] = "1.2" });

        var ran = await Tool.RunAsync("check", SecureUrl(peer), "--only", "ftp.abor.then-transfer");

        Assert.That(ran.RequireSuccess().Output, Does.Contain(": 1 passed, 0 failed"));
    }

    private static string SecureUrl(Peer peer) => peer.Url.Replace("ftp:", "ftpes:", StringComparison.Ordinal);

    private static async Task AssertPassesAsync(Peer peer, string[] ids)
    {
        using var directory = new TemporaryDirectory();

        var builtIn = await Tool.RunAsync("check", peer.Url, "--only", string.Join(',', ids));
        var own = await Tool.RunAsync("check", SecureUrl(peer), "--features", directory.Write("own.feature", ManyTransfers));

        Assert.That(builtIn.RequireSuccess().Output, Does.Contain($": {ids.Length} passed, 0 failed"));
        Assert.That(own.RequireSuccess().Output, Does.Contain(": 1 passed, 0 failed").And.Not.Contain("certificate"));
        Assert.That(peer.Root.Entries, Is.Empty);
    }
}
