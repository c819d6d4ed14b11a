using Conformance.Stack.Simulation;

namespace Conformance.Drivers.Links;

/// <summary>A simulation's clock for users' code, on any thread that the gate allows.</summary>
internal sealed class GatedClock(Simulator simulator, SimulationGate gate) : TimeProvider
{
    private readonly DateTimeOffset _epoch = simulator.Clock.GetUtcNow() - simulator.Now;

    public override long TimestampFrequency => TimeSpan.TicksPerSecond;

    public override TimeZoneInfo LocalTimeZone => TimeZoneInfo.Utc;

    public override DateTimeOffset GetUtcNow() => _epoch + gate.Now;

    public override long GetTimestamp() => gate.Now.Ticks;

    public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
    {
        void Ring(object? _) => gate.Deliver(() => callback(state));
        return new GatedTimer(gate, gate.Enter(() => simulator.Clock.CreateTimer(Ring, null, dueTime, period)));
    }

    private sealed class GatedTimer(SimulationGate gate, ITimer inner) : ITimer
    {
        public bool Change(TimeSpan dueTime, TimeSpan period) => gate.Enter(() => inner.Change(dueTime, period));

        public void Dispose() => gate.Enter(inner.Dispose);

        public ValueTask DisposeAsync()
        {
            Dispose();
            return default;
        }
    }
}
