using System.Text.RegularExpressions;
using Conformance.Harness.Reports;
using Conformance.Site;

namespace Conformance.Tests.Reports;

internal sealed class HtmlReportTests
{
    private readonly string _page = HtmlReport.Render(MadeUpRun.Saying("220 <b>"));

    [Test]
    public void ItSaysWhenAndAgainstWhatItWasMade() =>
        Assert.That(
            _page,
            Does.Contain("<dd>2001-02-03 04:06 UTC<")
                .And.Contain("Greeting</dt><dd>220 &lt;b&gt;<")
                .And.Match(@"<dd>conform \d+\.\d+\.\d+<")
        );

    [Test]
    public void ItLeavesOutWhatIsNotKnown() =>
        Assert.That(
            HtmlReport.Render(MadeUpRun.Saying("x") with { Started = null, Greeting = null }),
            Does.Not.Contain("<dt>Date").And.Not.Contain("<dt>Greeting")
        );

    [Test]
    public void AFindingHasItsTitleAndItsFollowers() =>
        Assert.That(
            Between("<div class=\"finding\"", "</div>"),
            Does.Contain("href=\"#a.grave\">Gravely wrong<").And.Contain("href=\"#a.follower\">Wrong in the same way<")
        );

    [Test]
    public void ASkipSaysWhyAndLinksItsCause() =>
        Assert.That(Between(" id=\"a.follower\"", "</details>"), Does.Contain("reports the same fault").And.Contain("href=\"#a.grave\""));

    [Test]
    public void TheRequirementIsShownOnceAndLinksItsRfc()
    {
        Assert.That(Regex.Count(_page, MadeUpRun.Sentence), Is.EqualTo(1));
        Assert.That(Between(" id=\"a.grave\"", "</details>"), Does.Contain("https://www.rfc-editor.org/rfc/rfc959.html#section-4.2"));
    }

    [TestCase("rfc959:appendix-ii", "rfc959.html#appendix-II")]
    [TestCase("rfc826:reception", "rfc826.html")]
    [TestCase("rfc959:4\"><img>", "rfc959.html")]
    [TestCase("rfcx:1", null)]
    [TestCase("tlvc:netbufs", null)]
    public void OnlyAnRfcHasALink(string source, string? page) => Assert.That(RfcLink.For(source)?.Split('/')[^1], Is.EqualTo(page));

    private string Between(string start, string end) => _page.Split(start)[1].Split(end)[0];
}
