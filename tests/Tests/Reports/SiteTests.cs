using System.Text.RegularExpressions;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Running;
using Conformance.Site;
using Conformance.Tests.Faults;
using PuppeteerSharp;

namespace Conformance.Tests.Reports;

internal sealed class SiteTests
{
    private const string Markup = "<img src=x onerror=alert(1)></pre></script><script>alert(2)</script>{{ 7 | times: 7 }}";

    private static readonly string[] Pages = ["index", "sources", "servers", "netbufs"];

    [Test, Category("interop")]
    public async Task TheSiteWorksInABrowser()
    {
        await using var browser = await Chromium.StartAsync();
        using var site = new TemporaryDirectory();
        (await Tool.RunAsync("docs", "-o", site.Path)).RequireSuccess();

        var page = await browser.OpenAsync(site["index.html"], "#tcp.any.syn");
        Assert.That(await ShownAsync(page), Is.EquivalentTo(FeatureLoader.BuiltIn.Select(scenario => scenario.Id)));
        Assert.That(await TextsAsync(page, "[open] .sequence .out p"), Has.Some.StartsWith("SA seq 0 ack 1"));

        await page.Keyboard.TypeAsync("/");
        await page.Keyboard.SendCharacterAsync("SPEAKS first");
        Assert.That(await ShownAsync(page), Does.Contain("ftp.greeting").And.Length.LessThan(50));
        await page.EvaluateExpressionAsync("location.hash = 'ftp.noop'");
        await page.WaitForExpressionAsync("document.activeElement.parentElement.id === 'ftp.noop'");
        Assert.That(await TextsAsync(page, "[id='ftp.noop'][open] pre"), Has.Some.Contains("> NOOP"));
        await page.Keyboard.PressAsync("Enter");
        Assert.That(await TextsAsync(page, "[id='ftp.noop'][open]"), Is.Empty);

        await page.SelectAsync("[name=level]", "should");
        await page.SelectAsync("[name=source]", "rfc3659");
        var wanted = FeatureLoader.BuiltIn.Where(new TagExpression("@should and @rfc3659").Matches).Select(scenario => scenario.Id);
        Assert.That(await ShownAsync(page), Is.EquivalentTo(wanted));
        await page.SelectAsync("[name=status]", "skip");
        Assert.That(await ShownAsync(page), Has.Length.LessThan(wanted.Count()));

        foreach (var name in Pages)
            await AssertFitsADarkPhoneAsync(await browser.OpenAsync(site[$"{name}.html"], width: 360));
        var links = Pages
            .SelectMany(name => Regex.Matches(File.ReadAllText(site[$"{name}.html"]), "href=\"index.html#([^\"]+)"))
            .Select(link => link.Groups[1].Value);
        Assert.That(links.Distinct(), Is.EquivalentTo(FeatureLoader.BuiltIn.Select(scenario => scenario.Id)));
        Assert.That(browser.Complaints, Is.Empty);
    }

    [Test, Category("interop")]
    public async Task TextFromAServerOrAFeatureStaysText()
    {
        await using var browser = await Chromium.StartAsync();
        await using var server = new NativeFtpd(commands: Sabotage.CommandsOf(Sabotage.Answer("NOOP", 550, Markup)));
        using var site = new TemporaryDirectory();
        var feature = site.Write(
            "a.feature",
            $"@x:\"><img>\nFeature: {Markup}\n{Markup}\nRule: {Markup}\nScenario: {Markup}\nGiven I am logged in\nWhen I send \"NOOP\"\nThen it succeeds\n"
        );

        await Tool.RunAsync("check", server.Url, "--features", feature, "--html", site["check.html"], "--json", site["<img>.json"]);
        (await Tool.RunAsync("docs", "--features", feature, "-o", site.Path, "--compare", site["<img>.json"])).RequireSuccess();

        foreach (var name in (string[])["check", "index", "servers", "sources"])
        {
            var page = await browser.OpenAsync(site[$"{name}.html"]);
            Assert.That(await TextsAsync(page, "img"), Is.Empty);
            Assert.That(
                await TextsAsync(page, "main"),
                Has.One.Contains(
                    name == "sources" ? "\"><img>"
                    : name == "index" ? Markup
                    : $"550 {Markup}"
                )
            );
        }
        Assert.That(browser.Complaints, Is.Empty);
    }

    [Test]
    public void EverySectionOfTheManualsHasAScenarioAndEveryCitedOneIsListed()
    {
        var documents = Traceability.Of(FeatureLoader.BuiltIn.Select(scenario => new Verdict(new Observation(scenario), Status.Pass, "")));

        var manuals = documents.Where(document => !document.Tag.StartsWith("rfc", StringComparison.Ordinal)).ToList();
        Assert.That(manuals.Select(manual => manual.Uncovered), Is.EqualTo(new int[6]));
        Assert.That(
            documents.Where(document => document.IsListed).SelectMany(document => document.Sections).Where(section => section.Title == ""),
            Is.Empty
        );
        var uncovered = documents
            .Single(document => document.Tag == "rfc959")
            .Sections.Where(section => section.IsUncovered)
            .Select(section => section.Name);
        Assert.That(uncovered, Does.Contain("appendix-i").And.No.Member("4.1"));
    }

    [Test]
    public async Task TheStudyShowsThatBuffersHelpASlowMachineMost()
    {
        var byCpu = (await NetbufsStudy.MeasureAsync()).ToLookup(one => one.Cpu);

        int Gain(string cpu) => byCpu[cpu].First().Unanswered - byCpu[cpu].Last().Unanswered;
        Assert.That(Gain("PC/XT"), Is.GreaterThan(Gain("386/25")));
        Assert.That(byCpu["PC/XT"].Max(one => one.KilobytesPerSecond), Is.LessThan(byCpu["386/20"].Min(one => one.KilobytesPerSecond)));
    }

    private static Task<string[]> ShownAsync(IPage page) =>
        page.EvaluateExpressionAsync<string[]>(
            "[...document.querySelectorAll('.scenario')].filter(one => one.checkVisibility()).map(one => one.id)"
        );

    private static Task<string[]> TextsAsync(IPage page, string selector) =>
        page.EvaluateFunctionAsync<string[]>("selector => [...document.querySelectorAll(selector)].map(one => one.textContent)", selector);

    private static async Task AssertFitsADarkPhoneAsync(IPage page)
    {
        await page.EmulateMediaFeaturesAsync([new MediaFeatureValue { MediaFeature = MediaFeature.PrefersColorScheme, Value = "dark" }]);
        await page.EvaluateExpressionAsync("document.querySelectorAll('details').forEach(one => one.open = true)");

        Assert.That(await page.EvaluateExpressionAsync<int>("document.documentElement.scrollWidth"), Is.AtMost(360), page.Url);
        Assert.That(await page.EvaluateExpressionAsync<string>("getComputedStyle(document.body).color"), Is.EqualTo("rgb(255, 255, 255)"));
    }
}
