using Conformance.Harness.Core.Judging;
using Conformance.Harness.Machine.World;
using Conformance.Harness.Running;

namespace Conformance.Tests.Faults;

[Category("faults")]
internal sealed class StateFaultTests
{
    [TestCaseSource(typeof(StateFaults), nameof(StateFaults.List))]
    public void IsCaughtByItsScenario(Fault fault)
    {
        var verdict = Run(fault.Apply, fault.CaughtBy).Verdicts.Single();

        Assert.That(verdict.Status, Is.EqualTo(fault.Status), verdict.Message);
        Assert.That(verdict.Requirement.Id, Is.EqualTo(fault.CaughtBy), verdict.Message);
    }

    [TestCase("ftp.old-port.replaced")]
    [TestCase("ftp.old-port.quit")]
    [TestCase("ftp.old-port.hang-up")]
    [TestCase("ftp.old-connection.hang-up")]
    public void AFixedPassivePortIsNoLeak(string id) =>
        Assert.That(Run(PassivePorts.Fixed, id).Verdicts.Single().Message, Does.Contain("the same passive port"));

    [Test]
    public void ACharacterThatEveryCommandDropsIsNotHeldAgainstEachOfThem()
    {
        var fault = StateFaults.List.Single(fault => fault.CaughtBy == "ftp.odd.stor.a-quote");

        var report = Run(fault.Apply, "ftp.odd.change", "ftp.odd.rnfr", "ftp.odd.facts", "ftp.odd.mkd", "ftp.odd.rmd", "ftp.odd.cwd");

        Assert.That(report.Verdicts.Select(verdict => verdict.Status), Is.All.EqualTo(Status.Pass));
    }

    private static RunReport Run(Action<Testbed> change, params string[] ids)
    {
        var check = new SimulatedCheck().With(change);
        check.Selection = check.Selection with { Only = ids };
        return check.Run();
    }
}
