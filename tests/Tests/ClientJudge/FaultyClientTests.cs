using System.Collections.Concurrent;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Judging;
using Conformance.Harness.Core.Scheduling;
using Conformance.Harness.Ftp.World;
using Conformance.Harness.FtpClients;
using Conformance.Harness.FtpClients.Serving;
using Conformance.Harness.Machine;
using Conformance.Harness.Machine.World;
using Conformance.Harness.Running;
using Conformance.Stack.Simulation;

namespace Conformance.Tests.ClientJudge;

internal sealed class FaultyClientTests
{
    private static readonly ConcurrentDictionary<ClientFault, Lazy<RunReport>> Reports = [];

    [Test]
    public void Temp()
    {
        var lines = new List<string>();
        foreach (var fault in Enum.GetValues<ClientFault>())
        {
            var watch = System.Diagnostics.Stopwatch.StartNew();
            lines.Add($"{fault} = {string.Join(", ", FindingsOf(ReportOn(fault)))}  {watch.ElapsedMilliseconds}ms");
        }
        foreach (var habit in Enum.GetValues<Habits>())
            lines.Add($"H {habit} = {string.Join(", ", FindingsOf(Judge(ClientFault.None, habit, _ => true)))}");
        var failed = Enum.GetValues<ClientFault>().SelectMany(f => ReportOn(f).Verdicts).Where(v => v.Observation.Violations.Count > 0).Select(v => v.Id);
        lines.Add("NEVER " + string.Join(' ', Scenarios.Select(s => s.Id).Except(failed)));
        lines.AddRange(ReportOn(ClientFault.None).Verdicts.Where(v => v.Status != Status.Pass).Select(v => $"{v.Id} {v.Message}"));
        File.WriteAllLines("/tmp/w/cf.txt", lines);
    }

    private static IReadOnlyList<Scenario> Scenarios { get; } =
        (ClientTarget.Selection with { Tags = new TagExpression("@slow or not @slow") }).Apply(FeatureLoader.BuiltIn);

    private static IEnumerable<string> FindingsOf(RunReport report) =>
        report
            .Verdicts.Where(verdict => verdict.Status is not (Status.Pass or Status.Skip))
            .Select(verdict => $"{verdict.Status.Word()} {verdict.Requirement.Id.Replace("client.any.", "", StringComparison.Ordinal)}");

    private static RunReport ReportOn(ClientFault fault) =>
        Reports.GetOrAdd(fault, _ => new Lazy<RunReport>(() => Judge(fault, Habits.None, scenario => IsWorthRunning(scenario, fault)))).Value;

    /// <summary>Megabytes and handshakes are slow, so only the faults that are about them get those scenarios.</summary>
    private static bool IsWorthRunning(Scenario scenario, ClientFault fault)
    {
        var isAboutData = fault is ClientFault.None or ClientFault.LosesEndOfLargeFiles or ClientFault.IgnoresFinalReply or ClientFault.StopsAtFinalReply;
        var isAboutTls = fault >= ClientFault.TrustsAnyCertificate || fault is ClientFault.KnowsNoMultiLine or ClientFault.FailsOnEmptyFile;
        if (scenario.Steps.Any(step => step.Text.Split(' ') is ["the", "file", "holds", { Length: > 6 }, "letters"]))
            return isAboutData;
        return isAboutData || isAboutTls || !scenario.Steps.Any(step => step.Text.EndsWith(" TLS", StringComparison.Ordinal));
    }

    private static RunReport Judge(ClientFault fault, Habits habits, Func<Scenario, bool> isWanted)
    {
        var simulator = new Simulator(1);
        var testbed = new Testbed(simulator);
        var (other, otherAddress) = testbed.Site.Stranger!.Value;
        var venue = new Venue(testbed.Server, testbed.Server.Address, other, otherAddress, simulator.Clock);
        var target = new ClientTarget(venue, new SmallClient(testbed.Site.Network, simulator.Clock, fault, habits), ClientTarget.DefaultTimeout);
        // The small client resumes no TLS session, which is a fault with a test of its own.
        var scenarios = Scenarios.Where(scenario => isWanted(scenario) && !scenario.Id.Contains("tls-resumption", StringComparison.Ordinal));
        return simulator.Run(() => new Runner(target, [.. scenarios]).RunAsync(CancellationToken.None));
    }
}
