namespace Conformance.Stack.Tcp;

/// <summary>The retransmission timeout of RFC 6298.</summary>
internal struct RetransmissionTimeout(TcpSettings settings)
{
    // G: the least that the timeout exceeds a round trip by, however steady the round trips are.
    private const long Granularity = TimeSpan.TicksPerMillisecond;

    // SRTT: the smoothed round-trip time, in ticks.
    private long _smoothed;

    // RTTVAR: how far round trips stray from it, in ticks.
    private long _variation;

    private bool _hasMeasured;

    /// <summary>RTO.</summary>
    public TimeSpan Value { get; private set; } = settings.InitialRto;

    public void Measure(TimeSpan roundTrip)
    {
        var sample = roundTrip.Ticks;
        if (_hasMeasured)
        {
            _variation = (3 * _variation + Math.Abs(_smoothed - sample)) / 4;
            _smoothed = (7 * _smoothed + sample) / 8;
        }
        else
        {
            _variation = sample / 2;
            _smoothed = sample;
            _hasMeasured = true;
        }

        Set(_smoothed + Math.Max(4 * _variation, Granularity));
    }

    public void BackOff() => Set(Value.Ticks * 2);

    /// <summary>Section 5.7: a lost SYN may mean a long path, so data starts with three seconds.</summary>
    public void OnLostSyn() => Set(3 * TimeSpan.TicksPerSecond);

    private void Set(long ticks) => Value = new TimeSpan(Math.Clamp(ticks, settings.MinRto.Ticks, settings.MaxRto.Ticks));
}
