using Conformance.Drivers.Links;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp;
using Conformance.Harness.Ftp.World;
using Conformance.Harness.FtpClients;
using Conformance.Harness.FtpClients.Serving;
using Conformance.Harness.FtpClients.Steps;
using Conformance.Harness.Links;
using Conformance.Harness.Machine.World;
using Conformance.Harness.Tcp.Own;
using Conformance.Harness.Tcp.Probe;
using Conformance.Harness.Tcp.Services;
using Conformance.Harness.Text;
using Conformance.Stack.Simulation;

namespace Conformance.Harness.Machine;

/// <summary>Our own system. Each scenario gets a new simulation, so its frames depend only on the seed and its id.</summary>
internal sealed class InProcessTarget(int seed) : ITarget
{
    public static Selection Selection { get; } = new() { Protocols = [FtpWorld.Protocol, TcpSite.Protocol, ClientWorld.Protocol] };

    public string Name => "in-process";

    /// <summary>Changes each testbed before its FTP scenario starts.</summary>
    public Action<Testbed>? Arrange { get; init; }

    /// <summary>Changes our stack before each TCP scenario starts.</summary>
    public Action<OwnStack>? ArrangeStack { get; init; }

    public Captures? Captures { get; init; }

    public Task<Observation> ObserveAsync(Scenario scenario, CancellationToken cancellation)
    {
        // Ctrl-C comes from another thread and so cannot enter a simulation. None lasts long enough to need it.
        var simulator = new Simulator(scenario.Id.Aggregate(seed, (hash, letter) => unchecked(hash * 31 + letter)) & int.MaxValue);
        if (scenario.IsFor(FtpWorld.Protocol))
            return Task.FromResult(RunFtp(scenario, simulator));
        return Task.FromResult(scenario.IsFor(TcpSite.Protocol) ? RunTcp(scenario, simulator) : RunClients(scenario, simulator));
    }

    /// <summary>The first of our clients that goes wrong gives the verdict, and else the first that could be judged.</summary>
    private Observation RunClients(Scenario scenario, Simulator simulator)
    {
        var testbed = new Testbed(simulator);
        var (other, otherAddress) = testbed.Site.Stranger!.Value;
        var venue = new Venue(testbed.Server, testbed.Server.Address, other, otherAddress, simulator.Clock);
        return Simulate(scenario, simulator, testbed.Link, async () =>
        {
            var observations = new List<Observation>();
            foreach (var client in OwnClient.All(testbed.Site.Network, simulator.Clock))
            {
                var target = new ClientTarget(venue, client, ClientTarget.DefaultTimeout);
                await target.OpenAsync(CancellationToken.None);
                observations.Add(await target.ObserveAsync(scenario, CancellationToken.None));
            }

            return observations.Find(one => !one.IsClean) ?? observations.Find(one => one.IsConclusive) ?? observations[0];
        });
    }

    private Observation RunFtp(Scenario scenario, Simulator simulator)
    {
        var testbed = new Testbed(simulator);
        Arrange?.Invoke(testbed);
        // Our ftpd keeps the promises of the ELKS manuals too.
        using var target = new FtpTarget(testbed.Site with { IsElks = true }) { BeforeFirstContact = testbed.Start, Services = [testbed] };
        var observation = Simulate(scenario, simulator, testbed.Link, () => target.ObserveAsync(scenario, CancellationToken.None));
        var crash = testbed.Crash is { } bug ? $"our program crashed: {bug.GetBaseException().Message}" : null;
        return observation with { Outage = null, Error = crash ?? observation.Outage?.Reason ?? observation.Error };
    }

    private Observation RunTcp(Scenario scenario, Simulator simulator)
    {
        var own = new OwnStack(simulator);
        ArrangeStack?.Invoke(own);
        var attempt = new Attempt(TcpSite.Protocol, scenario, simulator.Clock, null, CancellationToken.None);
        return Simulate(scenario, simulator, own.Link, async () =>
        {
            using var client = new Client(new TcpProbe(own.Site, attempt), own.Services);
            return await attempt.RunStepsAsync(client.Probe, client, own);
        });
    }

    private Observation Simulate(Scenario scenario, Simulator simulator, EthernetLink link, Func<Task<Observation>> run)
    {
        using var frames = new FrameDigest(simulator, link);
        using var capture = Captures?.Start(scenario, link, simulator.Clock);
        Observation observation;
        try
        {
            observation = simulator.Run(run);
        }
        catch (Exception error) when (error is not InputException)
        {
            // A deadlock, or a bug in the system under test. Either way it ends only this scenario.
            observation = new Observation(scenario) { Error = error.Message.ReplaceLineEndings(" ") };
        }
        return observation with { Frames = $"{frames.Count}:{frames.Value}" };
    }
}
