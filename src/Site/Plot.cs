namespace Conformance.Site;

/// <summary>The coordinates of a line chart of one quantity against the number of buffers, with a line for each processor.</summary>
internal static class Plot
{
    private const double Left = 44,
        Width = 360,
        Bottom = 230,
        Height = 215;

    public static object Of(string title, List<Measurement> measurements, Func<Measurement, double> quantity)
    {
        var highest = Math.Max(1, measurements.Max(quantity));
        var decade = Math.Pow(10, Math.Floor(Math.Log10(highest / 5)));
        var step = ((int[])[1, 2, 5, 10]).Select(factor => factor * decade).First(size => highest / size <= 5);
        var (steps, widest) = ((int)Math.Ceiling(highest / step), measurements.Max(one => one.Buffers));
        double X(int buffers) => Math.Round(Left + Width * buffers / widest, 1);
        double Y(double value) => Math.Round(Bottom - Height * value / (steps * step), 1);
        return new
        {
            Title = title,
            Across = measurements.Select(one => one.Buffers).Distinct().Select(buffers => new { X = X(buffers), Label = buffers }).ToList(),
            Up = Enumerable.Range(0, steps + 1).Select(i => new { Y = Y(i * step), Label = Math.Round(i * step, 1) }).ToList(),
            Lines = measurements
                .GroupBy(one => one.Cpu)
                .Select(line => new
                {
                    Name = line.Key,
                    Points = line.Select(one => new
                    {
                        X = X(one.Buffers),
                        Y = Y(quantity(one)),
                        Value = quantity(one),
                    })
                        .ToList(),
                })
                .ToList(),
        };
    }
}
