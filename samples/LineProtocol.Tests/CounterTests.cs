using Conformance.Harness.Running;
using Conformance.Site;
using NUnit.Framework;

namespace LineProtocol.Tests;

internal sealed class CounterTests
{
    [Test]
    public async Task TheServerHasNoNewFault()
    {
        using var server = new CounterServer();
        var here = AppContext.BaseDirectory;
        var suite = FeatureSuite.Load(Path.Join(here, "counter.feature"), typeof(CounterSteps).Assembly);
        var options = new RunOptions
        {
            Strict = true,
            BaselineFile = Path.Join(here, "counter.baseline"),
            JUnitFile = Path.Join(here, "counter.xml"),
        };

        var report = await suite.RunAsync(new CounterTarget(server.Url, TimeSpan.FromSeconds(5)), options, CancellationToken.None);

        await File.WriteAllTextAsync(Path.Join(here, "counter.html"), HtmlReport.Render(report));
        Assert.That(report.ExitStatus, Is.Zero, string.Join("\n\n", report.Verdicts.Select(verdict => verdict.Details)));
    }
}
