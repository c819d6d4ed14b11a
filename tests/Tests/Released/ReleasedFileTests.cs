using System.Text.Json.Nodes;

namespace Conformance.Tests.Released;

/// <summary>The files that a release wrote, or that its users wrote for it, still mean what they meant.</summary>
[TestFixtureSource(typeof(Release), nameof(Release.All))]
internal sealed class ReleasedFileTests(Release release)
{
    [Test]
    public async Task ATranscriptStillReplays()
    {
        await using var server = new NativeFtpd();

        var ran = await Tool.RunAsync("replay", server.Url, release.PathOf("recorded.transcript"));

        Assert.That(ran.RequireSuccess().Output, Does.Contain(": 1 passed"));
    }

    [Test]
    public async Task AUsersFeatureStillPasses()
    {
        await using var server = new NativeFtpd();

        var ran = await Tool.RunAsync("check", server.Url, "--features", release.PathOf("own.feature"));

        Assert.That(ran.RequireSuccess().Output, Does.Contain(": 1 passed"));
    }

    /// <summary>Our ftpd does not have the fault that the baseline waives, so the report must call that waiver unneeded.</summary>
    [Test]
    public async Task ABaselineIsStillRead()
    {
        await using var server = new NativeFtpd();
        using var scratch = new TemporaryDirectory();
        var baseline = release.PathOf("vsftpd.baseline");

        var ran = await Tool.RunAsync("check", server.Url, "--only", "ftp.size", "--baseline", baseline, "--json", scratch["report.json"]);

        ran.RequireSuccess();
        Assert.That(Read(scratch["report.json"])["unneededWaivers"]!.ToJsonString(), Does.Contain("ftp.size.text"));
    }

    [Test]
    public async Task AFindingStillReplays() => (await Tool.RunAsync("fuzz", "--replay", release.PathOf("saved.finding"))).RequireSuccess();

    [Test]
    public async Task AReportStillMerges()
    {
        using var scratch = new TemporaryDirectory();
        var report = release.PathOf("report.json");

        var ran = await Tool.RunAsync("merge", report, "--json", scratch["merged.json"], "--junit", scratch["junit.xml"]);

        Assert.That(ran.Status, Is.EqualTo(1), $"The report holds one failure.\n{ran.Output}\n{ran.Error}");
        Assert.That(Results(scratch["merged.json"]), Is.EquivalentTo(Results(report)));
    }

    private static JsonNode Read(string report) => JsonNode.Parse(File.ReadAllText(report))!;

    private static IEnumerable<string> Results(string report) =>
        Read(report)["results"]!.AsArray().Select(result => $"{result!["id"]} {result["status"]} {result["message"]}");
}
