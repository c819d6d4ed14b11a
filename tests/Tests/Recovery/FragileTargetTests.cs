using Conformance.Harness.Core.Judging;
using Conformance.Harness.Machine.World;
using Conformance.Harness.Reports;
using Conformance.Harness.Running;
using Conformance.Stack.Sockets;
using Conformance.Tests.Faults;
using static Conformance.Tests.Faults.Sabotage;

namespace Conformance.Tests.Recovery;

/// <summary>Targets that exit, freeze, wear out and ban still get nearly all their verdicts, and only the true cause is blamed.</summary>
[Category("faults")]
[Category("long")]
internal sealed class FragileTargetTests
{
    private static readonly Lazy<int> HealthyVerdicts = new(() => new SimulatedCheck().Run().Verdicts.Count(verdict => verdict.IsJudged));

    [Test]
    public void AServerThatExitsIsStartedAgainAndItsFindingHasItsLastWords([Values] bool overlaps)
    {
        var server = new FragileServer();
        server.Check.Overlaps = overlaps;

        var report = server.Check.With(When("LANG", "qqq", server.Exit)).Run();

        var finding = AssertOnlyFinding(report, "ftp.lang.unknown");
        Assert.That(finding.Message, Does.Contain("ran alone").And.EndWith("exit status 139 (SIGSEGV)"));
        Assert.That(Details.InFull(report, finding), Does.EndWith("| at parse_command()"));
        Assert.That(server.IsStopped);
        server.Check.AssertDiskAsFound();
    }

    [Test]
    public void AServerThatFreezesIsStartedAgain([Values] bool overlaps)
    {
        var server = new FragileServer();
        server.Check.Overlaps = overlaps;

        AssertOnlyFinding(server.Check.With(When("SITE", "XQZW", server.Freeze)).Run(), "ftp.site.unknown");
    }

    [Test]
    public void ADeathAfterTheLastReplyIsNotBlamedOnTheNextScenario()
    {
        var server = new FragileServer();
        var dies = All(When("LANG", "qqq", () => server.Wear = 1), When("QUIT", "", () => If(server.Wear > 0, server.Exit)));

        AssertOnlyFinding(server.Check.With(dies).Run(), "ftp.lang.unknown");
    }

    [Test]
    public void OneCommandThatKillsInManyScenariosIsOneFinding()
    {
        var server = new FragileServer();

        var finding = AssertOnlyFinding(server.Check.With(Before("STOU", _ => server.Exit())).Run(), "ftp.stou.names");

        Assert.That(finding.Followers, Has.Count.GreaterThan(3));
    }

    [Test]
    public void TwoWaysToKillAreTwoFindings()
    {
        var server = new FragileServer();

        var report = server.Check.With(When("LANG", "qqq", server.Exit), When("SITE", "XQZW", server.Exit)).Run();

        Assert.That(report.Problems.Select(verdict => verdict.Id), Is.EquivalentTo((string[])["ftp.lang.unknown", "ftp.site.unknown"]));
    }

    [Test]
    public void AServerThatResetsWearOutIsOneFindingThatSaysHowMany()
    {
        var server = new FragileServer();
        Connection Leaky(Connection inner) => new MeddledConnection(inner) { OnReset = () => If(++server.Wear == 3, server.Freeze) };

        var report = server.Check.With(Wrap(control: true, Leaky)).Run();

        var finding = AssertOnlyFinding(report, null);
        Assert.That(finding.Message, Does.Match("stops answering after about [34] reset connections"));
        Assert.That(finding.Scenario.Steps.Any(step => step.Text == "I reset the control connection"));
        Assert.That(finding.Observation.Reproduction!.Times, Is.GreaterThan(3));
    }

    [Test]
    public void AServerThatAnyConnectionWearsOutIsSaidToBeThat()
    {
        var server = new FragileServer();
        Connection Count(Connection accepted)
        {
            If(++server.Wear == 200, server.Freeze);
            return accepted;
        }

        var report = server.Check.With(Wrap(control: true, Count)).Run();

        Assert.That(AssertOnlyFinding(report, null).Message, Does.Match(@"after about (19|20)\d connections of any kind"));
    }

    [Test]
    public void TwoScenariosThatKillOnlyTogetherAreBothNamed()
    {
        var server = new FragileServer();
        var dies = All(When("SMNT", "absent", () => server.Wear = 1), When("LANG", "qqq", () => If(server.Wear > 0, server.Exit)));
        server.Check.Selection = server.Check.Selection with { Only = ["ftp.cwd", "ftp.smnt", "ftp.rmd", "ftp.help", "ftp.lang"] };

        var finding = server.Check.With(dies).Run().Problems.Single();

        Assert.That(finding.Observation.Reproduction!.Ids, Is.EqualTo((string[])["ftp.smnt", "ftp.lang.unknown"]));
    }

    [Test]
    public void ADeathThatNeverRecursBlamesNoScenario()
    {
        var server = new FragileServer();

        var report = server.Check.With(When("LANG", "qqq", () => If(server.Starts == 1, server.Exit))).Run();

        Findings.AssertExactly(report);
        Assert.That(report.Notes, Has.One.StartsWith("No scenario is to blame").And.Contains("SIGSEGV"));
    }

    [Test]
    public void AServerThatBansAfterManyRefusalsIsStartedAgainAndNotBlamed()
    {
        var server = new FragileServer();
        var bans = Before("USER", _ => If(server.Wear >= 25, server.Ban));
        var counts = After("RETR DELE CWD", (_, reply) =>
        {
            If(reply.Code == 550, () => server.Wear++);
            return reply;
        });

        var report = server.Check.With(bans, counts).Run();

        Findings.AssertExactly(report);
        Assert.That(server.Starts, Is.GreaterThan(1));
        Assert.That(report.Verdicts.Count(verdict => verdict.IsJudged), Is.AtLeast(HealthyVerdicts.Value * 95 / 100));
    }

    [Test]
    public void WithoutACommandATargetThatComesBackByItselfIsWaitedFor()
    {
        var check = new SimulatedCheck();
        var back = TimeSpan.Zero;
        check.With(
            When("LANG", "qqq", () => back = check.Testbed.Simulator.Now + TimeSpan.FromSeconds(45)),
            Meddle(control: true, write: () => text => check.Testbed.Simulator.Now < back ? "" : text)
        );

        AssertOnlyFinding(check.Run(), "ftp.lang.unknown");
    }

    [Test]
    public void AServerThatTheCalibrationKillsGetsAFindingThatNamesTheCommand()
    {
        var check = new SimulatedCheck();
        var dies = Before("MODE", call =>
        {
            check.Testbed.Server.Tcp.StopListening(21);
            call.Session.Control.Connection.Abort();
        });

        var finding = check.With(dies).Run().Problems.Single();

        Assert.That($"{finding}", Does.StartWith($"fail {Outages.RuleId}").And.Contain("\"MODE X\""));
    }

    [Test]
    public void WithARestartTheScenarioThatSendsThatCommandGetsIt()
    {
        var server = new FragileServer();

        AssertOnlyFinding(server.Check.With(When("MODE", "X", server.Exit)).Run(), "ftp.parameter.unknown.mode");
    }

    private static Action<Testbed> When(string verb, string argument, Action action) =>
        Before(verb, call => If(call.Argument == argument, action));

    private static void If(bool condition, Action action)
    {
        if (condition)
            action();
    }

    private static Verdict AssertOnlyFinding(RunReport report, string? id)
    {
        Findings.AssertExactly(report, $"fail {Outages.RuleId}");
        if (id is not null)
            Assert.That(report.Problems.Single().Id, Is.EqualTo(id));
        Assert.That(report.Verdicts.Count(verdict => verdict.IsJudged), Is.AtLeast(HealthyVerdicts.Value * 95 / 100));
        return report.Problems.Single();
    }
}
