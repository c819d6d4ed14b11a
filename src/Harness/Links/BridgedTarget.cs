using Conformance.Drivers.Links;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Core.Scheduling;
using Conformance.Harness.Text;

namespace Conformance.Harness.Links;

/// <summary>A target that is reached through our own end of a real link. All its work runs inside the bridge's simulation.</summary>
internal sealed class BridgedTarget(Bridge bridge, IRevivableTarget inner) : IRevivableTarget, IDescribedTarget
{
    // How often to look for a link that is not there yet.
    private static readonly TimeSpan LinkPoll = TimeSpan.FromMilliseconds(100);

    public string Name => inner.Name;

    public TimeSpan Timeout => inner.Timeout;

    public string? Greeting => (inner as IDescribedTarget)?.Greeting;

    public string? Leftover => (inner as IDescribedTarget)?.Leftover;

    public Captures? Captures { get; init; }

    public Task OpenAsync(CancellationToken cancellation) => Perform(inner.OpenAsync, cancellation);

    public Task ResumeAsync(CancellationToken cancellation) => Perform(inner.ResumeAsync, cancellation);

    public void Release() => bridge.Disconnect();

    public void SlowDown() => inner.SlowDown();

    public async Task<bool> AwaitServiceAsync(TimeSpan limit, Func<bool> isHopeless, CancellationToken cancellation)
    {
        var start = TimeProvider.System.GetTimestamp();
        while (true)
        {
            var left = limit - TimeProvider.System.GetElapsedTime(start);
            try
            {
                if (bridge.Failure is not null)
                    bridge.Reconnect();
                return bridge.Run(token => inner.AwaitServiceAsync(left, isHopeless, token), cancellation);
            }
            catch (IOException) when (left > TimeSpan.Zero && !isHopeless())
            {
                await Task.Delay(LinkPoll, cancellation);
            }
            catch (IOException)
            {
                return false;
            }
        }
    }

    public Task<Observation> ObserveAsync(Scenario scenario, CancellationToken cancellation)
    {
        using var capture = Captures?.Start(scenario, bridge.Link, bridge.Simulator.Clock);
        return Task.FromResult(Observe(scenario, token => inner.ObserveAsync(scenario, token), cancellation));
    }

    public Task<Observation> RehearseAsync(Scenario scenario, CancellationToken cancellation) =>
        Task.FromResult(Observe(scenario, token => inner.RehearseAsync(scenario, token), cancellation));

    public Task<IReadOnlyList<string>> CloseAsync() =>
        Task.FromResult(bridge.Failure is null ? Inside(_ => inner.CloseAsync(), CancellationToken.None) : []);

    private Observation Observe(Scenario scenario, Func<CancellationToken, Task<Observation>> work, CancellationToken cancellation)
    {
        var hadLink = bridge.Failure is null;
        try
        {
            return Inside(work, cancellation);
        }
        catch (InputException error) when (bridge.Failure is not null)
        {
            // The link goes with an emulator that crashes.
            return new Observation(scenario) { Outage = new Outage(error.Message) { HadContact = hadLink, Source = "rfc1122:1.2.2" } };
        }
    }

    private Task<bool> Perform(Func<CancellationToken, Task> work, CancellationToken cancellation) =>
        Task.FromResult(
            Inside(
                async token =>
                {
                    await work(token);
                    return true;
                },
                cancellation
            )
        );

    private T Inside<T>(Func<CancellationToken, Task<T>> work, CancellationToken cancellation)
    {
        try
        {
            return bridge.Run(work, cancellation);
        }
        catch (IOException) when (bridge.Failure is { } failure)
        {
            throw new InputException($"the link failed: {failure}");
        }
    }
}
