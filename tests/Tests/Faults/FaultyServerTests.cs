using Conformance.Harness.Running;
using static Conformance.Tests.Faults.Sabotage;

namespace Conformance.Tests.Faults;

[Category("faults")]
[Category("long")]
internal sealed class FaultyServerTests
{
    private const int FewFindings = 2;

    [TestCaseSource(typeof(ShippedFaults), nameof(ShippedFaults.List))]
    public void IsCaughtWithFewFindings(Fault fault)
    {
        var check = new SimulatedCheck().With(Options(options => fault.NeedsTls ? NativeFtpd.Secure : options), fault.Apply);
        var report = check.Run();

        Findings.AssertCaught(report, fault);
        Findings.AssertAtMost(report, FewFindings);
        Assert.That(report.ExitStatus, Is.EqualTo(fault.Status == Status.Fail ? 1 : 0));
        check.AssertDiskAsFound();
    }

    [Test]
    public void AServerThatAnswers200ToEverythingPassesNoScenarioAboutEffects()
    {
        var report = new SimulatedCheck().With(ShippedFaults.Open("*"), Answer("*", 200), Says("^5\\d\\d ", "200 ")).Run();

        string[] effects = ["the server has ", "I receive ", "the listing ", "the data ", "the working directory ", "the transfer "];
        var passed = report.Verdicts.Where(verdict =>
            verdict.Status == Status.Pass
            && verdict.Scenario.Steps.Any(step =>
                step.Kind == Reqnroll.Bindings.StepDefinitionType.Then
                && effects.Any(effect => step.Text.StartsWith(effect, StringComparison.Ordinal))
            )
        );
        Assert.That(passed.Select(verdict => verdict.Id), Is.Empty);
        Assert.That(report.ExitStatus, Is.EqualTo(1));
    }

    [Test]
    public void AServerThatDiesIsReportedOnceWithTheScenarioThatKilledIt()
    {
        var check = new SimulatedCheck();
        var report = check
            .With(Before("REST", call =>
                {
                    if (call.Argument != "abc")
                        return;
                    check.Testbed.Server.Tcp.StopListening(21);
                    call.Session.Control.Connection.Abort();
                }))
            .Run();

        Assert.That(
            SimulatedCheck.Lines(report, Status.Fail, Status.Warn, Status.Error).Single(),
            Does.StartWith("fail ftp.rest.answered: the server died")
        );
        Assert.That(
            report.Verdicts.SkipWhile(verdict => verdict.Status != Status.Fail).Skip(1).Select(verdict => verdict.Message),
            Is.All.EqualTo("the server died during ftp.rest.answered").And.Not.Empty
        );
        Assert.That(report.Notes.Single(), Does.StartWith("Could not remove conform-"));
    }

    [Test]
    public void AServerThatDiesAfterSayingGoodbyeIsTracedToThatScenario()
    {
        var check = new SimulatedCheck();
        var doomed = false;
        var report = check
            .With(Before("LANG", call => doomed |= call.Argument == "qqq"), Before("QUIT", _ =>
                {
                    if (doomed)
                        check.Testbed.Server.Tcp.StopListening(21);
                }))
            .Run();

        Assert.That(
            SimulatedCheck.Lines(report, Status.Fail, Status.Warn, Status.Error).Single(),
            Does.StartWith("fail ftp.lang.unknown: the server died")
        );
    }

    [Test]
    public void ABrokenUploadSkipsWhatDependsOnItAndNamesTheCause()
    {
        var report = new SimulatedCheck().With(Answer("STOR", 503)).Run();

        Assert.That(
            report.Verdicts.Count(verdict => verdict.IsFinding),
            Is.InRange(1, FewFindings),
            string.Join('\n', SimulatedCheck.Lines(report, Status.Fail, Status.Warn))
        );
        Assert.That(
            report.Verdicts.Single(verdict => verdict.Id == "ftp.rest.download").Message,
            Does.StartWith("set-up failed: \"STOR digits\" was answered \"503")
        );
    }

    [Test]
    public void DamageToEveryFileGivesFewFindings()
    {
        var report = new SimulatedCheck().With(ReceivesData(text => text.Length > 0 ? $"?{text[1..]}" : text)).Run();

        Assert.That(
            report.Verdicts.Count(verdict => verdict.IsFinding),
            Is.InRange(1, FewFindings),
            string.Join('\n', SimulatedCheck.Lines(report, Status.Fail, Status.Warn))
        );
    }

    [Test]
    public void AServerThatAlwaysHangsDoesNotCostATimeoutInEveryScenario()
    {
        var check = new SimulatedCheck().With(Wrap(control: false, data => new MeddledConnection(data) { NeverCloses = true }));
        var report = check.Run();

        Assert.That(
            report.Verdicts.Single(verdict => verdict.Id == "ftp.retr.file").Message,
            Does.Contain("neither sent more data nor closed")
        );
        Assert.That(check.Testbed.Simulator.Now, Is.LessThan(TimeSpan.FromMinutes(8)));
    }

    [TestCase("CWD")]
    [TestCase("CDUP")]
    [TestCase("PWD")]
    [TestCase("NLST")]
    public void TheOwnersFilesSurviveAServerThatLiesAbout(string verb)
    {
        var check = new SimulatedCheck().With(
            verb switch
            {
                "CWD" => Answer("CWD", 250),
                "CDUP" => Then("CDUP CWD", call => call.State.Directory = call.Argument is "" or ".." ? "/" : call.State.Directory),
                "PWD" => Answer("PWD", 257, "\"/\""),
                _ => Argument("NLST LIST", _ => "/"),
            }
        );

        Assert.That(check.Run().Verdicts.Count(verdict => verdict.IsFinding), Is.Positive);
        check.AssertDiskAsFound();
    }
}
