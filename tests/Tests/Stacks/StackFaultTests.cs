using System.IO.Enumeration;
using System.Reflection;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Judging;
using Conformance.Harness.Tcp;
using Conformance.Tests.Faults;

namespace Conformance.Tests.Stacks;

/// <summary>Each black-box TCP scenario fails for a fault that it is written for, and each fault is told as one.</summary>
[Category("faults")]
[Category("long")]
internal sealed class StackFaultTests
{
    private static readonly IReadOnlyList<Scenario> BlackBox = TcpTarget.Selection.Apply(FeatureLoader.BuiltIn);
    private static readonly StackFault[] All = [.. Enum.GetValues<StackFault>().Where(fault => PatternsOf(fault).Count > 0)];
    private static readonly Lazy<TimeSpan> HealthyTime = new(() => Time(new StackCheck()).Time);

    // The goal is at most two findings and 90 s more than a healthy stack takes. These miss it, and must at least not get worse.
    private static readonly Dictionary<StackFault, (int Findings, int Seconds)> Shortfalls = new()
    {
        [StackFault.AcksAcrossGap] = (4, 90),
        [StackFault.DuplicateAcksFreeData] = (3, 90),
        [StackFault.IgnoresResets] = (3, 100),
        [StackFault.FirstConnectionOnPortWins] = (2, 140),
        [StackFault.DoesNotCountSyn] = (2, 150),
        [StackFault.LeaksOnClose] = (2, 280),
        [StackFault.StaysInLastAck] = (2, 280),
    };

    public static IEnumerable<Scenario> ScenariosOf(StackFault fault) =>
        BlackBox.Where(scenario => PatternsOf(fault).Any(pattern => Matches(pattern, scenario)));

    [Test]
    public void EveryScenarioIsWrittenForSomeFault() =>
        Assert.That(BlackBox.Except(All.SelectMany(ScenariosOf)).Select(scenario => scenario.Id), Is.Empty);

    [TestCaseSource(nameof(All))]
    public void ItsScenariosFailEachAlone(StackFault fault)
    {
        Assert.That(PatternsOf(fault).Where(pattern => !BlackBox.Any(scenario => Matches(pattern, scenario))), Is.Empty);
        var verdicts = ScenariosOf(fault).Select(scenario => new StackCheck(fault).Run([scenario]).Of(scenario.Id));
        Assert.That(string.Join('\n', verdicts.Where(verdict => !verdict.IsFinding)), Is.Empty);
    }

    [TestCaseSource(nameof(All))]
    public void TheWholeSuiteTellsItBrieflyAndSoon(StackFault fault)
    {
        var (report, time) = Time(new StackCheck(fault));

        Assert.That(report.Problems, Is.Not.Empty);
        var (findings, seconds) = Shortfalls.GetValueOrDefault(fault, (2, 90));
        Findings.AssertAtMost(report, findings);
        Assert.That(time - HealthyTime.Value, Is.LessThan(TimeSpan.FromSeconds(seconds)));
    }

    private static (RunReport Report, TimeSpan Time) Time(StackCheck check) => (check.Run(), check.Simulator.Now);

    private static IReadOnlyList<string> PatternsOf(StackFault fault) =>
        typeof(StackFault).GetField($"{fault}")!.GetCustomAttribute<FailsAttribute>()?.Scenarios ?? [];

    private static bool Matches(string pattern, Scenario scenario) =>
        FileSystemName.MatchesSimpleExpression($"tcp.any.{pattern}", scenario.Id);
}
