using System.Text;
using System.Text.RegularExpressions;
using Conformance.Harness.Core.Judging;
using Conformance.Harness.Reports;
using Conformance.Harness.Running;
using Conformance.Tests.Faults;
using Markdig;
using Markdig.Syntax;
using Markdig.Syntax.Inlines;

namespace Conformance.Tests.Reports;

internal sealed class MarkdownReportTests
{
    private const string Markup = "`` | </details><img src=x> [a](http://b.test) ![c](d) www.e.test @f #1 :smile: **g** &amp; `";

    private static readonly MarkdownPipeline GitHub = new MarkdownPipelineBuilder()
        .UsePipeTables()
        .UseAutoLinks()
        .UseEmphasisExtras()
        .UseTaskLists()
        .Build();

    [Test]
    public void ItHasTheTotalsThenTheWorstFirstThenTheRemarks()
    {
        var summary = MarkdownReport.Render(MadeUpRun.Saying("550 No"));

        Assert.That(summary, Does.StartWith("# conform: `550 No`\n\n**1 passed, 2 failed, 1 warned"));
        Assert.That(
            string.Join(", ", summary.Split('\n').Where(line => line.StartsWith("##", StringComparison.Ordinal))),
            Is.EqualTo(
                "## Failures, worst first, ### `a.grave`, ### `a.mild`, ## Warnings, ### `a.warning`, "
                    + "## Could not be judged, ### `a.error`, ## Remarks"
            )
        );
        Assert.That(
            summary.Split("###")[1],
            Does.Contain(MadeUpRun.Sentence)
                .And.Contain("**Found:** `550 No`")
                .And.Contain("`conform check --only a.grave`")
                .And.Contain("<details><summary>Conversation</summary>\n\n```text\n> NOOP\n550 No\n```")
        );
    }

    [TestCase(Markup)]
    [TestCase("`")]
    [TestCase("```")]
    [TestCase("~~~")]
    [TestCase(" a\\")]
    [TestCase("a\n\n# b\r</details>\n```\n@c")]
    public void ForeignTextChangesNothingOutsideCode(string text)
    {
        var summary = MarkdownReport.Render(MadeUpRun.Saying(text));

        Assert.That(OutsideCode(summary), Is.EqualTo(OutsideCode(MarkdownReport.Render(MadeUpRun.Saying("plain")))));
        var spans = Markdown.Parse(summary, GitHub).Descendants<CodeInline>().Select(span => span.Content);
        Assert.That(spans, Does.Contain(Apps.Text.WireText.Printable(text)));
    }

    [Test]
    public void NoDelimiterIsLongerThanGitHubReads() =>
        Assert.That(MarkdownReport.Render(MadeUpRun.Saying(new string('`', 300))), Does.Not.Contain(new string('`', 80)));

    [Test]
    public void AHugeRunStaysUnderGitHubsLimitAndSaysWhatIsMissing()
    {
        var line = new string('\u20AC', 1500);
        var lines = Enumerable.Repeat(line, 200).ToList();
        var observation = MadeUpRun.Saying(line).Verdicts[0].Observation with { Conversation = lines };
        var verdict = new Verdict(observation, Status.Fail, line) { Diff = lines };

        var summary = MarkdownReport.Render(new RunReport(line, 1, [.. Enumerable.Repeat(verdict, 2000)]) { Notes = [.. lines, .. lines] });

        Assert.That(Encoding.UTF8.GetByteCount(summary), Is.LessThan(1 << 20));
        var missing = 2000 - Regex.Count(summary, "^### ", RegexOptions.Multiline);
        Assert.That(summary, Does.Contain($"no room here for {missing} more").And.Contain("(50 of 200 lines)").And.Contain("has 350 more"));
    }

    [Test]
    public async Task CheckMergeAndTheLibraryWriteItWithoutThePassword()
    {
        await using var server = new NativeFtpd(commands: Sabotage.CommandsOf(Sabotage.Answer("NOOP", 550, Markup)));
        using var files = new TemporaryDirectory();
        var scenario = $"Scenario: {Markup}\nGiven I am logged in\nWhen I send \"NOOP\"\nThen it succeeds\n";
        var feature = files.Write("a.feature", $"@x:<img>\nFeature: {Markup}\n{scenario}");

        await Tool.RunAsync("check", server.Url, "--features", feature, "--markdown", files["check"], "--json", files["json"]);
        await Tool.RunAsync("merge", files["json"], "--markdown", files["merge"]);
        await FeatureSuite.Load(feature).RunAsync(server.Url, new RunOptions { MarkdownFile = files["library"] }, CancellationToken.None);

        foreach (var name in (string[])["check", "merge", "library"])
        {
            var summary = File.ReadAllText(files[name]);
            Assert.That(summary, Does.Contain($"550 {Markup}").And.Not.Contain("secret"));
            Assert.That(OutsideCode(summary), Does.Not.Match("img|href|@f"));
        }
    }

    private static string OutsideCode(string markdown) =>
        Regex.Replace(Markdown.ToHtml(markdown, GitHub), "(<code[^>]*>)[^<]*</code>", "$1</code>");
}
