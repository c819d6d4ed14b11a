namespace Conformance.Stack.Tcp;

/// <summary>The retransmission timeout of RFC 6298.</summary>
internal sealed class RetransmissionTimeout(TcpSettings settings)
{
    private static readonly TimeSpan Granularity = TimeSpan.FromMilliseconds(1);

    private TimeSpan? _smoothed;
    private TimeSpan _variation;

    public TimeSpan Value { get; private set; } = settings.InitialRto;

    public void Measure(TimeSpan roundTrip)
    {
        var smoothed = _smoothed ?? roundTrip;
        _variation = _smoothed is null ? roundTrip / 2 : (_variation * 3 + (smoothed - roundTrip).Duration()) / 4;
        _smoothed = smoothed = (smoothed * 7 + roundTrip) / 8;
        Set(smoothed + (_variation * 4 > Granularity ? _variation * 4 : Granularity));
    }

    public void BackOff() => Set(Value * 2);

    private void Set(TimeSpan value) => Value = new TimeSpan(Math.Clamp(value.Ticks, settings.MinRto.Ticks, settings.MaxRto.Ticks));
}
