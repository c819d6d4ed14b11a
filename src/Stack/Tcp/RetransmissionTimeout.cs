namespace Conformance.Stack.Tcp;

/// <summary>The retransmission timeout of RFC 6298.</summary>
internal struct RetransmissionTimeout(TcpSettings settings)
{
    private const long Granularity = TimeSpan.TicksPerMillisecond;

    private long _smoothed = -1,
        _variation;

    public TimeSpan Value { get; private set; } = settings.InitialRto;

    public void Measure(TimeSpan roundTrip)
    {
        var sample = roundTrip.Ticks;
        _variation = _smoothed < 0 ? sample / 2 : (3 * _variation + Math.Abs(_smoothed - sample)) / 4;
        _smoothed = _smoothed < 0 ? sample : (7 * _smoothed + sample) / 8;
        Set(_smoothed + Math.Max(4 * _variation, Granularity));
    }

    public void BackOff() => Set(Value.Ticks * 2);

    /// <summary>Section 5.7: a lost SYN may mean a long path, so data starts with three seconds.</summary>
    public void OnLostSyn() => Set(3 * TimeSpan.TicksPerSecond);

    private void Set(long ticks) => Value = new TimeSpan(Math.Clamp(ticks, settings.MinRto.Ticks, settings.MaxRto.Ticks));
}
