using Conformance.Drivers.Links;
using Conformance.Harness.Probes;
using Conformance.Stack.Simulation;

namespace Conformance.Harness.Running;

/// <summary>Our own system. Each scenario gets a new simulation, so its frames depend only on the seed and its id.</summary>
internal sealed class InProcessTarget(int seed) : ITarget
{
    public string Name => "in-process";

    /// <summary>Changes each testbed before its scenario starts.</summary>
    public Action<Testbed>? Arrange { get; init; }

    public Task OpenAsync(CancellationToken cancellation) => Task.CompletedTask;

    public Task<Outcome> RunAsync(Scenario scenario, CancellationToken cancellation)
    {
        // Ctrl-C comes from another thread and so cannot enter a simulation. None lasts long enough to need it.
        var simulator = new Simulator(scenario.Id.Aggregate(seed, (hash, letter) => unchecked(hash * 31 + letter)) & int.MaxValue);
        var testbed = new Testbed(simulator);
        Arrange?.Invoke(testbed);
        using var frames = new FrameDigest(simulator, testbed.Link);
        Outcome outcome;
        try
        {
            outcome = simulator.Run(() => new FtpTarget(testbed.Site) { Testbed = testbed }.RunAsync(scenario, CancellationToken.None));
        }
        catch (Exception error) when (error is DeadlockException or InvalidOperationException)
        {
            outcome = new Outcome(scenario) { Error = error.Message.ReplaceLineEndings(" ") };
        }

        var crash = testbed.Crash is { } bug ? $"ftpd crashed: {bug.GetBaseException().Message}" : null;
        return Task.FromResult(outcome with { Frames = $"{frames.Count}:{frames.Value}", Gone = null, Error = crash ?? outcome.Gone?.Reason ?? outcome.Error });
    }

    public Task<IReadOnlyList<string>> CloseAsync() => Task.FromResult<IReadOnlyList<string>>([]);
}
