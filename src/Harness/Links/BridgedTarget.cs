using Conformance.Drivers.Links;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Core.Scheduling;
using Conformance.Harness.Text;

namespace Conformance.Harness.Links;

/// <summary>A target that is reached through our own end of a real link. All its work runs inside the bridge's simulation.</summary>
internal sealed class BridgedTarget(Bridge bridge, IRevivableTarget inner) : IRevivableTarget, IOverlappingTarget, IDescribedTarget
{
    // How often to look for a link that is not there yet.
    private static readonly TimeSpan LinkPoll = TimeSpan.FromMilliseconds(100);

    public string Name => inner.Name;

    public TimeSpan Timeout => inner.Timeout;

    public int MaxSuspects => inner.MaxSuspects;

    public string? Greeting => (inner as IDescribedTarget)?.Greeting;

    public string? Leftover => (inner as IDescribedTarget)?.Leftover;

    public Captures? Captures { get; init; }

    /// <summary>A capture holds every frame on the link, so with captures each scenario has the link to itself.</summary>
    public bool MayOverlap => Captures is null && inner is IOverlappingTarget { MayOverlap: true };

    public int MaxOverlap => ((IOverlappingTarget)inner).MaxOverlap;

    public Task OpenAsync(CancellationToken cancellation) => PerformAsync(inner.OpenAsync, cancellation);

    public Task ResumeAsync(CancellationToken cancellation) => PerformAsync(inner.ResumeAsync, cancellation);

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
                return await bridge.RunAsync(token => inner.AwaitServiceAsync(left, isHopeless, token), cancellation);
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

    public Task<Outage?> FindLateOutageAsync(CancellationToken cancellation) =>
        WatchAsync(inner.FindLateOutageAsync, outage => outage, cancellation);

    public Task<Observation> ObserveAsync(Scenario scenario, CancellationToken cancellation) =>
        WatchAsync(
            async token =>
            {
                using var capture = Captures?.Start(scenario, bridge.Link, bridge.Simulator.Clock);
                return await inner.ObserveAsync(scenario, token);
            },
            outage => new Observation(scenario) { Outage = outage },
            cancellation
        );

    public Task<(Observation Observation, Doubt Doubt)> ObserveBesideAsync(
        Scenario scenario,
        Action wentQuiet,
        CancellationToken cancellation
    ) =>
        WatchAsync(
            // Whoever waits for the quiet must not go on on the simulation's thread.
            token => ((IOverlappingTarget)inner).ObserveBesideAsync(scenario, () => ThreadPool.QueueUserWorkItem(_ => wentQuiet()), token),
            outage => (new Observation(scenario) { Outage = outage }, Doubt.None),
            cancellation
        );

    public Task<Observation> RehearseAsync(Scenario scenario, CancellationToken cancellation) =>
        WatchAsync(token => inner.RehearseAsync(scenario, token), outage => new Observation(scenario) { Outage = outage }, cancellation);

    public Task<IReadOnlyList<string>> CloseAsync() => WatchAsync(_ => inner.CloseAsync(), _ => [], CancellationToken.None);

    /// <summary>The link goes with an emulator or a program that crashes, so its failure is the target's death.</summary>
    private async Task<T> WatchAsync<T>(Func<CancellationToken, Task<T>> work, Func<Outage, T> otherwise, CancellationToken cancellation)
    {
        var hadLink = bridge.Failure is null;
        try
        {
            return await bridge.RunAsync(work, cancellation);
        }
        catch (IOException) when (bridge.Failure is { } failure)
        {
            return otherwise(new Outage($"the link failed: {failure}") { IsDead = true, HadContact = hadLink, Source = "rfc1122:1.2.2" });
        }
    }

    private Task<bool> PerformAsync(Func<CancellationToken, Task> work, CancellationToken cancellation) =>
        WatchAsync(
            async token =>
            {
                await work(token);
                return true;
            },
            outage => throw new InputException(outage.Reason),
            cancellation
        );
}
