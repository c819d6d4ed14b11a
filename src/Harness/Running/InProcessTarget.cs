using Conformance.Drivers.Links;
using Conformance.Harness.Packets;
using Conformance.Harness.Probes;
using Conformance.Harness.Text;
using Conformance.Stack.Simulation;

namespace Conformance.Harness.Running;

/// <summary>Our own system. Each scenario gets a new simulation, so its frames depend only on the seed and its id.</summary>
internal sealed class InProcessTarget(int seed) : ITarget
{
    public string Name => "in-process";

    /// <summary>Changes each testbed before its FTP scenario starts.</summary>
    public Action<Testbed>? Arrange { get; init; }

    /// <summary>Changes our stack before each TCP scenario starts.</summary>
    public Action<OwnStack>? ArrangeStack { get; init; }

    public Captures? Captures { get; init; }

    public Task OpenAsync(CancellationToken cancellation) => Task.CompletedTask;

    public Task<Outcome> RunAsync(Scenario scenario, CancellationToken cancellation)
    {
        // Ctrl-C comes from another thread and so cannot enter a simulation. None lasts long enough to need it.
        var simulator = new Simulator(scenario.Id.Aggregate(seed, (hash, letter) => unchecked(hash * 31 + letter)) & int.MaxValue);
        return Task.FromResult(scenario.IsAboutTcp ? RunTcp(scenario, simulator) : RunFtp(scenario, simulator));
    }

    public Task<IReadOnlyList<string>> CloseAsync() => Task.FromResult<IReadOnlyList<string>>([]);

    private Outcome RunFtp(Scenario scenario, Simulator simulator)
    {
        var testbed = new Testbed(simulator);
        Arrange?.Invoke(testbed);
        var outcome = Simulate(scenario, simulator, testbed.Link, () =>
            new FtpTarget(testbed.Site) { Testbed = testbed }.RunAsync(scenario, CancellationToken.None)
        );
        var crash = testbed.Crash is { } bug ? $"our program crashed: {bug.GetBaseException().Message}" : null;
        return outcome with { Gone = null, Error = crash ?? outcome.Gone?.Reason ?? outcome.Error };
    }

    private Outcome RunTcp(Scenario scenario, Simulator simulator)
    {
        var own = new OwnStack(simulator);
        ArrangeStack?.Invoke(own);
        var trial = new Trial(scenario, simulator.Clock, null, CancellationToken.None);
        return Simulate(scenario, simulator, own.Link, async () =>
        {
            using var exchange = new Exchange(own.Site, trial);
            return await TcpTarget.AttemptAsync(exchange, trial, own);
        });
    }

    private Outcome Simulate(Scenario scenario, Simulator simulator, EthernetLink link, Func<Task<Outcome>> run)
    {
        using var frames = new FrameDigest(simulator, link);
        using var capture = Captures?.Start(scenario, link, simulator.Clock);
        Outcome outcome;
        try
        {
            outcome = simulator.Run(run);
        }
        catch (Exception error) when (error is not InputException)
        {
            // A deadlock, or a bug in the system under test. Either way it ends only this scenario.
            outcome = new Outcome(scenario) { Error = error.Message.ReplaceLineEndings(" ") };
        }
        return outcome with { Frames = $"{frames.Count}:{frames.Value}" };
    }
}
