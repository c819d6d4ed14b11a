using Conformance.Drivers.Links;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Text;

namespace Conformance.Harness.Links;

/// <summary>A target that is reached through our own end of a real link. All its work runs inside the bridge's simulation.</summary>
internal sealed class BridgedTarget(Bridge bridge, ITarget inner) : ITarget
{
    public string Name => inner.Name;

    public Captures? Captures { get; init; }

    public Task OpenAsync(CancellationToken cancellation) =>
        Inside(
            async token =>
            {
                await inner.OpenAsync(token);
                return true;
            },
            cancellation
        );

    public async Task<Observation> ObserveAsync(Scenario scenario, CancellationToken cancellation)
    {
        using var capture = Captures?.Start(scenario, bridge.Link, bridge.Simulator.Clock);
        try
        {
            return await Inside(token => inner.ObserveAsync(scenario, token), cancellation);
        }
        catch (InputException error) when (bridge.Failure is not null)
        {
            return new Observation(scenario) { Outage = new Outage(error.Message) };
        }
    }

    public Task<IReadOnlyList<string>> CloseAsync() =>
        bridge.Failure is null ? Inside(_ => inner.CloseAsync(), CancellationToken.None) : Task.FromResult<IReadOnlyList<string>>([]);

    private Task<T> Inside<T>(Func<CancellationToken, Task<T>> work, CancellationToken cancellation)
    {
        try
        {
            return Task.FromResult(bridge.Run(work, cancellation));
        }
        catch (IOException) when (bridge.Failure is { } failure)
        {
            throw new InputException($"the link failed: {failure}");
        }
    }
}
