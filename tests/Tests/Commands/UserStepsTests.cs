using Conformance.Harness.Running;
using Conformance.Harness.Text;
using LineProtocol.Tests;

namespace Conformance.Tests.Commands;

/// <summary>A user's own steps and protocols, from the command line and from the library. The samples supply them.</summary>
internal sealed class UserStepsTests
{
    private static readonly string Steps = typeof(CounterSteps).Assembly.Location;
    private static readonly string CounterFeature = Repository.PathOf("samples/LineProtocol.Tests/counter.feature");
    private static readonly string HouseFeature = Repository.PathOf("samples/Server.Tests/house-rules.feature");

    [Test]
    public async Task AProtocolOfTheUsersGetsTheReportsAndABaseline()
    {
        using var server = new CounterServer();
        using var directory = new TemporaryDirectory();
        var html = Path.Join(directory.Path, "report.html");
        string[] check = ["check", $"{server.Url}", "--features", CounterFeature, "--steps", Steps, "--strict"];

        var first = await Tool.RunAsync([.. check, "--html", html]);
        var waived = await Tool.RunAsync([.. check, "--baseline", Repository.PathOf("samples/LineProtocol.Tests/counter.baseline")]);

        Assert.That(first.Status, Is.EqualTo(1), first.Error);
        Assert.That(first.Output, Does.Contain("2 passed, 0 failed, 1 warned").And.Contain("> add 1\n    < ERROR").And.Contain("--steps"));
        Assert.That(await File.ReadAllTextAsync(html), Does.Contain("Commands work in lower case too"));
        Assert.That(waived.RequireSuccess().Output, Does.Contain("1 waived"));
    }

    [Test]
    public async Task ATargetThatCannotConnectIsNotGreen()
    {
        var ran = await Tool.RunAsync("check", $"counter://127.0.0.1:{Peer.FreePort()}", "--features", CounterFeature, "--steps", Steps);

        Assert.That(ran.Status, Is.EqualTo(2));
        Assert.That(ran.Output, Does.Contain("3 could not be judged").And.Contain("refused"));
    }

    [Test]
    public async Task AUsersFtpStepsReachTheDataConnection()
    {
        await using var server = new NativeFtpd();

        var ran = await Tool.RunAsync("check", server.Url, "--features", HouseFeature, "--steps", Steps);

        Assert.That(ran.RequireSuccess().Output, Does.Contain("2 passed, 0 failed"));
    }

    [Test]
    public async Task TheUsersStepsAreListedOnlyWhenAskedFor()
    {
        Assert.That((await Tool.RunAsync("steps", "--steps", Steps)).Output, Does.Contain("the answer is {string}").And.Not.Contain("Then/Then"));
        Assert.That((await Tool.RunAsync("steps")).Output, Does.Not.Contain("the answer is {string}"));
    }

    [TestCase("absent.dll", "no such file")]
    [TestCase("README.md", "not a .NET assembly")]
    public async Task ABadAssemblyIsNamed(string file, string problem)
    {
        var ran = await Tool.RunAsync("check", "--steps", Repository.PathOf(file));

        Assert.That(ran.Status, Is.EqualTo(2));
        Assert.That(ran.Error, Does.Contain(file).And.Contain(problem));
    }

    [Test]
    public async Task TheLibrarySetsTheTagsTheBaselineAndTheReports()
    {
        using var server = new CounterServer();
        using var directory = new TemporaryDirectory();
        var suite = FeatureSuite.Load(CounterFeature, typeof(CounterSteps).Assembly);
        var options = new RunOptions
        {
            Tags = "@should",
            BaselineFile = Path.Join(directory.Path, "baseline"),
            UpdateBaseline = true,
            JsonFile = Path.Join(directory.Path, "report.json"),
        };

        var report = await suite.RunAsync(new CounterTarget(server.Url, TimeSpan.FromSeconds(10)), options, CancellationToken.None);

        Assert.That(report.Verdicts.Single().ToString(), Is.EqualTo("waived counter.case: expected \"1\", but got \"ERROR\""));
        Assert.That(report.Verdicts.Single().Details, Does.Contain("> add 1"));
        Assert.That(await File.ReadAllTextAsync(options.BaselineFile), Does.Contain("warn counter.case"));
        Assert.That(await File.ReadAllTextAsync(options.JsonFile), Does.Contain("\"status\": \"waived\""));
    }

    [Test]
    public void TheLibrarySetsTheTimeout()
    {
        using var silent = new System.Net.Sockets.TcpListener(System.Net.IPAddress.Loopback, 0);
        silent.Start();
        var options = new RunOptions { Timeout = TimeSpan.FromMilliseconds(50) };
        var suite = FeatureSuite.BuiltIn;
        _ = suite.Ids;
        // With the default of 10 s, the run would be cancelled first.
        using var limit = new CancellationTokenSource(TimeSpan.FromSeconds(9));

        Assert.That(
            () => suite.RunAsync($"ftp://{silent.LocalEndpoint}/", options, limit.Token),
            Throws.TypeOf<InputException>().With.Message.Contains("within the timeout")
        );
    }
}
