using System.Diagnostics;
using System.Text.RegularExpressions;
using Conformance.Harness.Running;
using NUnit.Framework;

namespace Server.Tests;

internal sealed class ServerTests
{
    private static readonly FeatureSuite HouseRules = FeatureSuite.Load(AppContext.BaseDirectory, typeof(HouseSteps).Assembly);

    private readonly DirectoryInfo _root = Directory.CreateTempSubdirectory();
    private Process? _server;
    private string _url = "";

    private static IEnumerable<string> Ids => HouseRules.Ids;

    // Start your own server here. This one prints the port that it has chosen.
    [OneTimeSetUp]
    public void StartServer()
    {
        string[] arguments = ["ftpd", "--root", _root.FullName, "--port", "0"];
        _server = Process.Start(new ProcessStartInfo("conform", arguments) { RedirectStandardOutput = true })!;
        _url = $"ftp://tester:secret@{Regex.Match(_server.StandardOutput.ReadLine()!, @"127\.0\.0\.1:\d+")}/";
    }

    [OneTimeTearDown]
    public void StopServer()
    {
        _server?.Kill();
        _server?.Dispose();
        _root.Delete(recursive: true);
    }

    [TestCaseSource(nameof(Ids))]
    public async Task KeepsTheHouseRule(string id)
    {
        var verdict = (await HouseRules.CheckAsync(_url, id)).Single();

        Assert.That(verdict.Status, Is.EqualTo(Status.Pass), verdict.Details);
    }

    [Test]
    public async Task RestartsTransfersAsTheRfcsSay()
    {
        var options = new RunOptions { Only = ["ftp.rest"], Tags = "@must", Timeout = TimeSpan.FromSeconds(5) };

        var report = await FeatureSuite.BuiltIn.RunAsync(_url, options, CancellationToken.None);

        Assert.That(report.Verdicts.Where(verdict => verdict.Status is not (Status.Pass or Status.Skip)), Is.Empty);
    }
}
