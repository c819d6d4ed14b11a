using System.Collections.Concurrent;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Judging;
using Conformance.Harness.Core.Scheduling;
using Conformance.Harness.FtpClients;
using Conformance.Harness.FtpClients.Serving;
using Conformance.Harness.Machine.World;
using Conformance.Harness.Running;
using Conformance.Stack.Simulation;

namespace Conformance.Tests.ClientJudge;

/// <summary>The scenarios for clients, against small clients with one fault each, and against correct ones.</summary>
[Category("long")]
internal sealed class FaultyClientTests
{
    private static readonly ConcurrentDictionary<ClientFault, Lazy<RunReport>> Reports = [];

    private static IReadOnlyList<Scenario> Scenarios { get; } =
        (ClientTarget.Selection with { Tags = new TagExpression("@slow or not @slow") }).Apply(FeatureLoader.BuiltIn);

    [Test]
    public void AFaultDrawsItsOwnFinding([Values] ClientFault fault) =>
        Assert.That(string.Join(", ", FindingsOf(ReportOn(fault))), Is.EqualTo(ExpectedFindings.ByFault[fault]));

    [Test]
    public void ACorrectClientDrawsNoFinding([Values] Habits habits)
    {
        var report = Judge(ClientFault.None, habits, scenario => !IsLarge(scenario));

        Assert.That(FindingsOf(report), Is.Empty);
        Assert.That(report.Verdicts.Count(verdict => verdict.Status == Status.Pass), Is.GreaterThan(170));
    }

    [Test]
    public void EveryScenarioFailsForSomeFault()
    {
        var verdicts = Enum.GetValues<ClientFault>().SelectMany(fault => ReportOn(fault).Verdicts);
        var failed = verdicts.Where(verdict => verdict.Observation.StoppedBy is not null).Select(verdict => verdict.Id);

        Assert.That(Scenarios.Select(scenario => scenario.Id).Except(failed), Is.Empty);
    }

    [Test]
    public void GivingUpIsLessHarmfulThanAWrongFile()
    {
        static Harm? HarmOf(ClientFault fault) =>
            ReportOn(fault).Verdicts.Single(verdict => verdict.Status == Status.Fail).Requirement.Harm;

        Assert.That(HarmOf(ClientFault.FailsOnEmptyFile), Is.EqualTo(Harm.BreaksClients));
        Assert.That(HarmOf(ClientFault.LosesEndOfLargeFiles), Is.EqualTo(Harm.DataLoss));
    }

    private static IEnumerable<string> FindingsOf(RunReport report) =>
        report
            .Verdicts.Where(verdict => verdict.Status is not (Status.Pass or Status.Skip))
            .Select(verdict => $"{verdict.Status.Word()} {verdict.Requirement.Id.Replace("client.any.", "", StringComparison.Ordinal)}");

    private static RunReport ReportOn(ClientFault fault) =>
        Reports.GetOrAdd(fault, _ => new(() => Judge(fault, Habits.None, scenario => IsWorthRunning(scenario, fault)))).Value;

    /// <summary>Megabytes and handshakes are slow, so only the faults that are about them get those scenarios.</summary>
    private static bool IsWorthRunning(Scenario scenario, ClientFault fault)
    {
        var isAboutData =
            fault is ClientFault.None or ClientFault.LosesEndOfLargeFiles or ClientFault.IgnoresFinalReply or ClientFault.StopsAtFinalReply;
        var isAboutTls = fault >= ClientFault.TrustsAnyCertificate || fault is ClientFault.KnowsNoMultiLine or ClientFault.FailsOnEmptyFile;
        if (IsLarge(scenario))
            return isAboutData;
        return isAboutData || isAboutTls || !scenario.Steps.Any(step => step.Text.EndsWith(" TLS", StringComparison.Ordinal));
    }

    private static bool IsLarge(Scenario scenario) =>
        scenario.Steps.Any(step => step.Text.Split(' ') is ["the", "file", "holds", { Length: > 6 }, "letters"]);

    private static RunReport Judge(ClientFault fault, Habits habits, Func<Scenario, bool> isWanted)
    {
        var simulator = new Simulator(1);
        var testbed = new Testbed(simulator);
        var (other, otherAddress) = testbed.Site.Stranger!.Value;
        var venue = new Venue(testbed.Server, testbed.Server.Address, other, otherAddress, simulator.Clock);
        var client = new SmallClient(testbed.Site.Network, simulator.Clock, fault, habits);
        var target = new ClientTarget(venue, client, ClientTarget.DefaultTimeout);
        // The small client never resumes a TLS session. Our own clients are the ones that pass those scenarios.
        bool IsFair(Scenario scenario) =>
            fault == ClientFault.ResumesNoSession || !scenario.Id.Contains("resumption", StringComparison.Ordinal);
        var scenarios = Scenarios.Where(isWanted).Where(IsFair);
        return simulator.Run(() => new Runner(target, [.. scenarios]).RunAsync(CancellationToken.None));
    }
}
