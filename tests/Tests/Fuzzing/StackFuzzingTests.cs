using Conformance.Fuzzing.Scripts;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Running;
using Conformance.Tests.Stacks;
using static Conformance.Tests.Stacks.StackFault;

namespace Conformance.Tests.Fuzzing;

/// <summary>conform fuzz tcp://, against the small stack in a simulation.</summary>
internal sealed class StackFuzzingTests
{
    [TestCase(1, "echo=7")]
    [TestCase(2, "echo=7", NoReassembly, HasNoExtensions, NoIpReassembly, DropsOverlaps, DropsDataWithOldAck)]
    [TestCase(3, "")]
    public void AStackThatKeepsTheStreamIsNotAccused(int seed, string services, params StackFault[] habits)
    {
        var fuzzer = Fuzz(new StackCheck(habits) { Services = services }, seed, seconds: 90);

        Assert.That(fuzzer.Findings.Select(finding => finding.Message + finding.Feature), Is.Empty);
        Assert.That(fuzzer.Scripts - fuzzer.Undecided, Is.GreaterThan(50));
    }

    [TestCase(SkipsChecksum)]
    [TestCase(TakesDataWithoutAck)]
    [TestCase(TakesFutureAcks)]
    [TestCase(TakesAnyReset)]
    [TestCase(TakesOptionsForData)]
    [TestCase(TakesPaddingForData)]
    [TestCase(AcksAcrossGap)]
    [TestCase(DeliversOverlapTwice)]
    [TestCase(DeliversEarlyOverlapTwice)]
    [TestCase(Compares16Bits)]
    [TestCase(GapTestIsUnsigned)]
    [TestCase(EndOfFileBeforeData)]
    [TestCase(IgnoresPeerPort)]
    [TestCase(IgnoresMss)]
    [TestCase(AbortsOnIcmp)]
    [TestCase(CrashesOnFragment)]
    [TestCase(CrashesOnBadOption)]
    public void AFaultIsShrunkToAFeatureThatFailsOnlyWithIt(StackFault fault)
    {
        var fuzzer = Fuzz(new StackCheck(fault), seed: 1, seconds: 60);

        Assert.That(fuzzer.Findings, Is.Not.Empty);
        var finding = fuzzer.Findings[0];
        Assert.That(finding.Segments, Is.AtMost(4), finding.Feature);
        var scenarios = FeatureLoader.From([("saved.feature", finding.Feature)]);
        Assert.That(new StackCheck(fault).Run(scenarios).Count(Status.Fail), Is.EqualTo(1), finding.Feature);
        Assert.That(new StackCheck().Run(scenarios).Count(Status.Pass), Is.EqualTo(1), finding.Feature);
    }

    [Test]
    public void OneFaultDoesNotHideTheNext()
    {
        var findings = Fuzz(new StackCheck(TakesDataWithoutAck, CrashesOnFragment), seed: 1, seconds: 60).Findings;
        Assert.That(
            findings.Select(finding => finding.Feature.Split('\n').Single(line => line.Contains("Scenario:", StringComparison.Ordinal))),
            Is.EquivalentTo((string[])["  Scenario: A stream with no ACK bit", "  Scenario: A stream with fragments"])
        );
    }

    [Test]
    public void ACrashIsSavedWithoutARestart()
    {
        var fuzzer = Fuzz(new StackCheck(CrashesOnFragment) { Restarts = false }, seed: 1, seconds: 60);

        Assert.That(fuzzer.Findings.Single().Feature, Does.Contain("fragments"));
        Assert.That(fuzzer.Notes, Has.One.Contains("With --start"));
    }

    [Test]
    public void AStackThatWearsOutGetsAllTheScriptsOfItsLife()
    {
        var finding = Fuzz(new StackCheck(LeaksOnClose), seed: 1, seconds: 60).Findings.Single();

        Assert.That(finding.Message, Does.Contain("the last does no harm alone"));
        Assert.That(FeatureLoader.From([("saved.feature", finding.Feature)]), Has.Count.GreaterThan(3));
    }

    [Test]
    public void TheSameSeedGivesTheSameScripts() =>
        Assert.That(new ScriptMaker(new Random(5)).Make(), Is.EqualTo(new ScriptMaker(new Random(5)).Make()).And.Not.Empty);

    private static StackFuzzer Fuzz(StackCheck check, int seed, int seconds)
    {
        var fuzzer = new StackFuzzer(check.NewTarget(), check.Restarts ? check : null, check.Simulator.Clock, seed);
        check.Simulator.Run(async () =>
        {
            await check.StartAsync(default);
            await fuzzer.RunAsync(TimeSpan.FromSeconds(seconds), default);
        });
        return fuzzer;
    }
}
