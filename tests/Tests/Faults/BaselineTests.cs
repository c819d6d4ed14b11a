using Conformance.Harness.Core.Judging;
using Conformance.Harness.Machine.World;
using Conformance.Harness.Running;
using static Conformance.Tests.Faults.Sabotage;

namespace Conformance.Tests.Faults;

/// <summary>A baseline accepts what is known, and notices when less is judged than before.</summary>
internal sealed class BaselineTests
{
    [Test]
    public void AScenarioThatPassedAndIsNoLongerJudgedIsAnError()
    {
        using var files = new TemporaryDirectory();
        Run(files["b"], update: true, _ => { }, "ftp.rest.download", "ftp.noop");

        var report = Run(files["b"], update: false, Without("REST"), "ftp.rest.download", "ftp.noop");

        Assert.That(report.Of("ftp.rest.download").Message, Does.StartWith("it passed when the baseline was written"));
        Assert.That(report.ExitStatus, Is.EqualTo(2));
    }

    [Test]
    public void AScenarioThatAnOptionLeavesOutIsNotMissed()
    {
        using var files = new TemporaryDirectory();
        Run(files["b"], update: true, _ => { }, "ftp.stor.new", "ftp.noop");

        var report = Run(
            files["b"],
            update: false,
            testbed => testbed.Site = testbed.Site with { ReadOnly = true },
            "ftp.stor.new",
            "ftp.noop"
        );

        Assert.That(report.ExitStatus, Is.Zero);
    }

    [Test]
    public void AWaivedFindingDoesNotHideARowThatUsedToPass()
    {
        using var files = new TemporaryDirectory();
        Action<Testbed> Forgets(string verbs) => Before(verbs, call => call.State.EpsvOnly = false);
        Run(files["b"], update: true, Forgets("PASV"), "ftp.epsv-all.refuses");

        var report = Run(files["b"], update: false, Forgets("PASV PORT"), "ftp.epsv-all.refuses");

        Findings.AssertExactly(report, "fail ftp.epsv-all.refuses.port");
    }

    [TestCase(1, Status.Waived)]
    [TestCase(2, Status.Fail)]
    public void AnOldWarnLineStillWaivesWhatHasBecomeAMust(int format, Status expected)
    {
        using var files = new TemporaryDirectory();
        var baseline = files.Write("b", $"conform-baseline {format}\nwarn ftp.split.unfinished\n");

        var report = Run(baseline, update: false, Hears("^DELE a$", "DELE a\r\n"), "ftp.split.unfinished");

        Assert.That(report.Verdicts.Single().Status, Is.EqualTo(expected));
    }

    private static RunReport Run(string baseline, bool update, Action<Testbed> server, params string[] only)
    {
        var check = new SimulatedCheck { Baseline = new BaselineFile(baseline, update) }.With(server);
        check.Selection = check.Selection with { Only = only };
        return check.Run();
    }
}
