using System.Text.Json;

namespace Conformance.Tests.Docs;

/// <summary>Runs the features, transcripts and baselines that the docs show, and lets no block go unnoticed.</summary>
[Category("docs")]
internal sealed class ExampleTests : IDisposable
{
    private readonly TemporaryDirectory _directory = new();

    public static IEnumerable<Example> Runnable(ExampleKind kind) =>
        Example.All.Where(example => example.Kind == kind && !Exclusions.Covers(example));

    [Test]
    public void EveryBlockIsOfAKnownKindOrIsExcluded() =>
        Assert.That(Runnable(ExampleKind.Unknown), Is.Empty, $"Mark it as sh, gherkin or text, or add it to {nameof(Exclusions)}.");

    [Test]
    public void EveryExclusionIsStillNeeded()
    {
        var commands = Example.All.Where(example => example.Kind == ExampleKind.Shell).SelectMany(ShellScript.AllCommandsOf).ToList();
        Assert.That(Exclusions.Commands.Where(excluded => !commands.Exists(excluded.Matches)), Is.Empty);
        Assert.That(Exclusions.Blocks.Where(excluded => !Example.All.Any(excluded.Matches)), Is.Empty);
    }

    [TestCaseSource(nameof(Runnable), new object[] { ExampleKind.Feature })]
    public async Task TheFeaturePasses(Example example)
    {
        // A page may show a scenario without the feature around it.
        var isWhole = example.Lines.Any(line => line.StartsWith("Feature:", StringComparison.Ordinal));
        var feature = _directory.Write("example.feature", isWhole ? example.Text : $"Feature: Example\n{example.Text}");
        await RequireAllPassAsync("check", "--features", feature);
    }

    [TestCaseSource(nameof(Runnable), new object[] { ExampleKind.Transcript })]
    public async Task OurServerFollowsTheTranscript(Example example)
    {
        using var server = await ExampleServer.StartAsync();
        await RequireAllPassAsync("replay", server.Url, _directory.Write("example.transcript", example.Text));
    }

    [TestCaseSource(nameof(Runnable), new object[] { ExampleKind.Baseline })]
    public async Task TheBaselineIsReadAndNamesScenariosThatExist(Example example)
    {
        var entries = example.Lines.Skip(1).Where(line => !line.StartsWith('#')).Select(line => line.Split(' ')).ToList();
        var ids = entries.Select(entry => entry[1]);
        var baseline = _directory.Write("example.baseline", example.Text);
        using var report = await RunAsync("check", "--only", string.Join(',', ids), "--baseline", baseline);

        // Our own server passes them, so a waiver that was understood is reported as no longer needed.
        var unneeded = report.RootElement.GetProperty("unneededWaivers").EnumerateArray().Select(id => id.GetString());
        Assert.That(unneeded, Is.EquivalentTo(entries.Where(entry => entry[0] != "pass").Select(entry => entry[1])));
    }

    public void Dispose() => _directory.Dispose();

    /// <summary>The exit status is not enough, because it is also 0 when scenarios warn or are skipped.</summary>
    private async Task RequireAllPassAsync(params string[] arguments)
    {
        using var report = await RunAsync(arguments);
        var results = report.RootElement.GetProperty("results").EnumerateArray();
        var verdicts = results.Select(result => $"{result.GetProperty("status")}: {result.GetProperty("message")}").ToList();
        Assert.That(verdicts, Is.Not.Empty.And.All.StartWith("pass:"));
    }

    private async Task<JsonDocument> RunAsync(params string[] arguments)
    {
        var report = _directory["report.json"];
        (await Tool.RunAsync([.. arguments, "--json", report])).RequireSuccess();
        return JsonDocument.Parse(await File.ReadAllTextAsync(report));
    }
}
