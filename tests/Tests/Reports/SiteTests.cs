using System.Text.RegularExpressions;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Running;
using Conformance.Site;
using Conformance.Tests.Faults;
using PuppeteerSharp;

namespace Conformance.Tests.Reports;

[Category("long")]
internal sealed class SiteTests
{
    private const string Markup = "<img src=x onerror=alert(1)></pre></script><script>alert(2)</script>{{ 7 | times: 7 }}";

    [Test, Category("interop")]
    public async Task TheSiteWorksInABrowser()
    {
        await using var browser = await Chromium.StartAsync();
        using var site = new TemporaryDirectory();
        var ran = (await Tool.RunAsync("docs", "-o", site.Path)).RequireSuccess();

        var page = await browser.OpenAsync(site["index.html"]);
        Assert.That(await ShownAsync(page), Is.Empty);
        Assert.That(await TextsAsync(page, ".introduction"), Has.One.Contains("judges FTP servers"));
        var totals = Regex.Match(ran.Output, @"in-process: (.*) in ").Groups[1].Value;
        Assert.That(await TextsAsync(page, "strong"), Has.One.EqualTo(totals).And.One.Match(@"^\d+ of \d+ sections"));
        Assert.That(totals, Does.Contain($" {(await TextsAsync(page, "[data-status=skip]")).Length} skipped"));

        await page.Keyboard.TypeAsync("/");
        await page.Keyboard.SendCharacterAsync("SPEAKS first");
        Assert.That(await ShownAsync(page), Does.Contain("ftp.greeting").And.Length.LessThan(50));
        await page.EvaluateExpressionAsync("document.forms[0].reset()");

        await page.SelectAsync("[name=level]", "should");
        await page.SelectAsync("[name=source]", "rfc3659");
        var wanted = FeatureLoader.BuiltIn.Where(new TagExpression("@should and @rfc3659").Matches).Select(scenario => scenario.Id);
        Assert.That(await ShownAsync(page), Is.EquivalentTo(wanted));
        await page.SelectAsync("[name=status]", "skip");
        Assert.That(await ShownAsync(page), Has.Length.LessThan(wanted.Count()));

        await page.EvaluateExpressionAsync("location.hash = 'ftp.noop'");
        await Chromium.AwaitAsync(page, "[id='ftp.noop'] > summary:focus");
        Assert.That(await TextsAsync(page, "[id='ftp.noop'][open] pre"), Has.Some.Contains("> NOOP"));
        await page.Keyboard.PressAsync("Enter");
        Assert.That(await TextsAsync(page, "[id='ftp.noop'][open]"), Is.Empty);
        await page.Keyboard.TypeAsync("/");
        await page.Keyboard.SendCharacterAsync("tcp.any.syn");
        Assert.That(await ShownAsync(page), Is.Empty);
        await Task.WhenAll(page.WaitForNavigationAsync(), page.ClickAsync(".everywhere"));
        Assert.That(await ShownAsync(page), Does.Contain("tcp.any.syn").And.Length.LessThan(50));

        page = await browser.OpenAsync(site["index.html"], "#tcp.any.syn");
        await Chromium.AwaitAsync(page, "[open] .sequence");
        Assert.That(await TextsAsync(page, "[open] .sequence .out p"), Has.Some.StartsWith("SA seq 0 ack 1"));

        foreach (var file in Directory.GetFiles(site.Path))
        {
            Assert.That(new FileInfo(file).Length, Is.LessThan(1_500_000), file);
            await using var phone = await browser.OpenAsync(file, width: 360);
            await AssertFitsADarkPhoneAsync(phone);
        }

        AssertEveryScenarioIsWhereTheIndexSays(site);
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
            $"@x:\"><img>\nFeature: {Markup}\n{Markup}\nRule: {Markup}\nScenario: {Markup}\n"
                + "Given I am logged in\nWhen I send \"NOOP\"\nThen it succeeds\n"
        );

        await Tool.RunAsync("check", server.Url, "--features", feature, "--html", site["check.html"], "--json", site["<img>.json"]);
        (await Tool.RunAsync("docs", "--features", feature, "-o", site.Path, "--compare", site["<img>.json"])).RequireSuccess();

        foreach (var name in (string[])["check", "index", "subject-1", "servers", "sources"])
        {
            var page = await browser.OpenAsync(site[$"{name}.html"]);
            Assert.That(await TextsAsync(page, "img"), Is.Empty);
            Assert.That(
                await TextsAsync(page, "main"),
                Has.One.Contains(
                    name == "sources" ? "\"><img>"
                    : name is "index" or "subject-1" ? Markup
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

    [Test]
    public void TheOverallFigureCountsOnlyDocumentsThatAreListedInFull()
    {
        var feature = "Feature: F\n@rfc2428:2 @rfc1:1\nScenario: S\nWhen I connect\n";
        var scenario = FeatureLoader.From([("a.feature", feature)]).Single();

        var coverage = Coverage.Of(Traceability.Of([new Verdict(new Observation(scenario), Status.Pass, "")]));

        var listed = File.ReadLines(Repository.PathOf("features/sources.txt")).Count(line => line.StartsWith(' '));
        Assert.That((coverage.Covered, coverage.Sections), Is.EqualTo((1, listed)));
    }

    [Test]
    public void EveryWellKnownServerHasAVersion()
    {
        var script = File.ReadAllText(Repository.PathOf("tests/peers/peer"));
        var peers = Regex.Match(script, @"\$name =~ \^\((.*?)\)").Groups[1].Value.Split('|').Except(["strict"]);

        Assert.That(PeerVersions.ByName.Keys, Is.SupersetOf(peers));
        Assert.That(script, Does.Contain($"ftp-srv@{PeerVersions.ByName["ftp-srv"]}"));
        var page = Pages.Render("servers", "", Comparison.ModelOf(Column.OfPeers(), []));
        foreach (var peer in Column.OfPeers())
            Assert.That(page, Does.Contain($"{peer.Name}<br><small class=\"quiet\">{PeerVersions.ByName[peer.Name]}<"));
    }

    [TestCase("8 4 0", "3 0 0", "the slower the machine", "loses 8 of 16 pings. With 1 it loses 4. With 2 or more it loses none.")]
    [TestCase("8 2 2", "3 3 0", "does not always need more", "loses 8 of 16 pings. With 1 or more it loses at most 2.")]
    [TestCase("8 8 8", "3 3 3", "save no pings", "with up to 2 it does no better")]
    public void TheConclusionFollowsTheMeasurements(string slowLosses, string fastLosses, string overall, string onSlow)
    {
        static IEnumerable<Measurement> Sweep(string cpu, double speed, string losses) =>
            losses.Split(' ').Select((lost, buffers) => new Measurement(cpu, buffers, speed + buffers, 0, lost[0] - '0'));

        var conclusion = NetbufsConclusion.Of([.. Sweep("fast", 100, fastLosses), .. Sweep("slow", 10, slowLosses)]);

        Assert.That(conclusion.Overall, Does.Contain("at most 20% faster").And.Contain(overall));
        Assert.That(conclusion.Machines[0], Does.Contain(onSlow).And.EndWith("10.0 kB/s without buffers, and 11.0 to 12.0 with them."));
    }

    private static void AssertEveryScenarioIsWhereTheIndexSays(TemporaryDirectory site)
    {
        IEnumerable<string> Found(string file, string pattern) =>
            Regex.Matches(File.ReadAllText(file), pattern).Select(match => match.Groups[1].Value);
        var ids = FeatureLoader.BuiltIn.Select(scenario => scenario.Id).Order().ToList();
        var places = Directory
            .GetFiles(site.Path, "subject-*")
            .SelectMany(file => Found(file, "class=\"scenario\" id=\"([^\"]+)").Select(id => $"{Path.GetFileName(file)}#{id}"))
            .ToList();

        Assert.That(places.Select(place => place.Split('#')[1]).Order(), Is.EqualTo(ids));
        Assert.That(Found(site["index.html"], "href=\"(subject-[^\"]+#[^\"]+)").Order(), Is.EqualTo(places.Order()));
        Assert.That(Found(site["sources.html"], "href=\"index.html#([^\"]+)").Distinct().Order(), Is.EqualTo(ids));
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
