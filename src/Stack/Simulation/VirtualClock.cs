namespace Conformance.Stack.Simulation;

/// <summary>A simulation's time, as the <see cref="TimeProvider"/> that programs see.</summary>
internal sealed class VirtualClock(Simulator simulator, DateTimeOffset epoch) : TimeProvider
{
    public override long TimestampFrequency => TimeSpan.TicksPerSecond;

    public override TimeZoneInfo LocalTimeZone => TimeZoneInfo.Utc;

    public override DateTimeOffset GetUtcNow() => epoch + simulator.Now;

    public override long GetTimestamp() => simulator.Now.Ticks;

    public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
    {
        var timer = new VirtualTimer(simulator, () => callback(state));
        timer.Change(dueTime, period);
        return timer;
    }

    private sealed class VirtualTimer : ITimer
    {
        private readonly Alarm _alarm;
        private TimeSpan _period;
        private bool _disposed;

        public VirtualTimer(Simulator simulator, Action callback) => _alarm = new Alarm(simulator, () =>
            {
                if (_period > TimeSpan.Zero)
                    _alarm!.SetAfter(_period);
                callback();
            });

        public bool Change(TimeSpan dueTime, TimeSpan period)
        {
            _period = period;
            if (_disposed || dueTime == Timeout.InfiniteTimeSpan)
                _alarm.Cancel();
            else
                _alarm.SetAfter(dueTime);
            return !_disposed;
        }

        public void Dispose()
        {
            _disposed = true;
            _alarm.Cancel();
        }

        public ValueTask DisposeAsync()
        {
            Dispose();
            return default;
        }
    }
}
