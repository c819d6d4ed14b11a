using System.Text.Json.Nodes;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Running;
using Conformance.Harness.Steps;
using Conformance.Harness.Text;
using Conformance.Tests.Faults;
using Reqnroll;

namespace Conformance.Tests.Reports;

internal sealed class ReportTests
{
    private const string Chosen = "ftp.greeting,ftp.quit,ftp.noop,ftp.unknown";

    private static NativeFtpd RefusingNoop() => new(commands: Sabotage.CommandsOf(Sabotage.Answer("NOOP", 550, "No")));

    [Test]
    public async Task ShardsMergeIntoTheWholeRun()
    {
        await using var server = RefusingNoop();
        using var files = new TemporaryDirectory();
        foreach (var shard in (string[])["1/1", "1/3", "2/3", "3/3"])
        {
            await Tool.RunAsync(
                "check",
                server.Url,
                "--only",
                "ftp.greeting,ftp.quit,ftp.noop",
                "--shard",
                shard,
                "--json",
                files[shard.Replace('/', '-')]
            );
        }

        var merged = await Tool.RunAsync(
            "merge",
            files["3-3"],
            files["1-3"],
            files["2-3"],
            "--json",
            files["all"],
            "--html",
            files["page"]
        );

        string Verdicts(string name) =>
            System.Text.RegularExpressions.Regex.Replace(
                $"{JsonNode.Parse(File.ReadAllText(files[name]))!["results"]}",
                @"""seconds"": .*|conform-\w+|\b\w{4}000\d\b",
                ""
            );
        Assert.That(Verdicts("all"), Is.EqualTo(Verdicts("1-1")));
        Assert.That((merged.Status, merged.Output.Contains("FAIL ftp.noop", StringComparison.Ordinal)), Is.EqualTo((1, true)));
        Assert.That((await Tool.RunAsync("merge", files["1-3"], files["3-3"])).Error, Does.Contain("shard 2/3 is missing"));
        Assert.That((await Tool.RunAsync("merge", files["1-1"], files["3-3"])).Error, Does.Contain("more than one result"));
    }

    [TestCase("", "no report of conform")]
    [TestCase("null", "no report of conform")]
    [TestCase("{\"format\": 2}", "format 2 is not known")]
    [TestCase("{\"format\": 1, \"target\": \"t\"}", "results")]
    [TestCase("{\"format\": 1, \"target\": \"t\", \"results\": [null]}", "a result is null")]
    public async Task WhatIsNoReportIsNamed(string text, string message)
    {
        using var files = new TemporaryDirectory();

        var ran = await Tool.RunAsync("merge", files.Write("a.json", text));

        Assert.That($"{ran.Status} {ran.Error}", Does.StartWith($"2 conform: {files["a.json"]}").And.Contain(message));
    }

    [Test]
    public async Task AReportWithOnlyTheFieldsOfTheContractOpens()
    {
        using var files = new TemporaryDirectory();
        var report = files.Write(
            "a.json",
            """{"format": 1, "target": "t", "results": ["""
                + """{"id": "a", "status": "warn", "level": "should", "source": "", "harm": null, "message": "\u001b!"}]}"""
        );

        var (lenient, strict) = (await Tool.RunAsync("merge", report), await Tool.RunAsync("merge", report, "--strict"));

        Assert.That((lenient.Status, strict.Status), Is.EqualTo((0, 1)));
        Assert.That(strict.Output, Does.Contain(@"\x1B!"));
    }

    [Test, Category("interop")]
    public async Task CucumbersOwnFormatterShowsTheMessages()
    {
        await using var browser = await Chromium.StartAsync();
        await using var server = RefusingNoop();
        using var files = new TemporaryDirectory();
        await Tool.RunAsync(
            "check",
            server.Url,
            "--only",
            $"{Chosen},ftp.rest.download",
            "--cucumber",
            files["messages"],
            "--json",
            files["json"]
        );

        var messages = File.ReadAllLines(files["messages"]);
        await using (var html = File.Create(files["report.html"]))
        {
            using var formatter = new Cucumber.HtmlFormatter.MessagesToHtmlWriter(html, (writer, envelope) =>
                writer.WriteAsync(Reqnroll.Formatters.PayloadProcessing.NdjsonSerializer.Serialize(envelope))
            );
            foreach (var message in messages)
                await formatter.WriteAsync(Reqnroll.Formatters.PayloadProcessing.NdjsonSerializer.Deserialize(message));
        }

        var page = await browser.OpenAsync(files["report.html"]);
        await page.WaitForExpressionAsync("document.body.innerText.includes('passed')");
        var summary = JsonNode.Parse(File.ReadAllText(files["json"]))!["summary"]!;
        Assert.That(
            await page.EvaluateExpressionAsync<string>("document.body.innerText"),
            Does.Contain($"PASSED{summary["pass"]}\nFAILED{summary["fail"]}\n").And.Contain("550 No")
        );
    }

    [Test]
    public async Task EveryStepIsListedWithAnExample()
    {
        // The built-in FTP features always say in words what a pattern looks for, so the bare forms are only for users.
        var withoutExample = StepVocabulary.List([]).Where(entry => entry.Example is null && entry.Subject != "Own");
        Assert.That(withoutExample.Select(entry => entry.Pattern), Is.All.Match(@"match(es)?\)? /PATTERN/$"));
        Assert.That(
            (await Tool.RunAsync("steps", "UPLOAD")).Output,
            Does.Contain("I upload DATA as \"TEXT\"\n      When I upload ").And.Not.Contain("I wait")
        );
    }

    [Test, NonParallelizable]
    public async Task AUsersOwnStepsJudgeAServer()
    {
        await using NativeFtpd right = new(),
            wrong = RefusingNoop();
        using var files = new TemporaryDirectory();
        var feature = files.Write("own.feature", "Feature: Own\nScenario: Idle\nGiven I am logged in\nThen my NOOP gets 200\n");
        var other = files.Write("other.feature", "Feature: Other\nScenario: Idle\nThen nobody has defined this\n");
        Assert.That(() => FeatureSuite.Load(other), Throws.TypeOf<InputException>().With.Message.Contains("undefined step"));

        var suite = FeatureSuite.Load(feature, typeof(OwnSteps).Assembly);

        Assert.That(suite.Ids.Single(), Is.EqualTo("own.idle"));
        Assert.That($"{(await suite.CheckAsync(right.Url)).Single()}", Is.EqualTo("pass own.idle"));
        var verdict = (await suite.CheckAsync(wrong.Url, "own.idle")).Single();
        Assert.That(
            $"{verdict}\n{verdict.Details}",
            Does.StartWith("fail own.idle: it got 550 No").And.Contain("> NOOP").And.Not.Contain("secret")
        );
    }

    [Binding]
    internal sealed class OwnSteps(ServerSession session)
    {
        [Then("my NOOP gets {int}")]
        public async Task Gets(int code)
        {
            await session.SendAsync("NOOP");
            var reply = await session.ReplyAsync();
            ServerSession.Require(reply.Code == code, $"it got {reply.Text}");
        }
    }
}
