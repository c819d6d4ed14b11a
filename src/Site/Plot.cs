namespace Conformance.Site;

/// <summary>The coordinates of a line chart of one quantity against the number of buffers, with a line for each processor.</summary>
internal static class Plot
{
    // These are in the units of the SVG in netbufs.liquid, and leave room for the labels of the axes.
    private const double Left = 44;
    private const double Width = 360;
    private const double Bottom = 230;
    private const double Height = 215;

    public static object Of(string title, List<Measurement> measurements, Func<Measurement, double> quantity)
    {
        // The step of the vertical axis is the smallest round number that needs no more than five steps.
        var highest = Math.Max(1, measurements.Max(quantity));
        var decade = Math.Pow(10, Math.Floor(Math.Log10(highest / 5)));
        int[] roundFactors = [1, 2, 5, 10];
        var step = roundFactors.Select(factor => factor * decade).First(size => highest / size <= 5);
        var steps = (int)Math.Ceiling(highest / step);
        var bufferCounts = measurements.Select(measurement => measurement.Buffers).Distinct().ToList();
        var widest = bufferCounts.Max();
        double X(int buffers) => Math.Round(Left + Width * buffers / widest, 1);
        double Y(double value) => Math.Round(Bottom - Height * value / (steps * step), 1);
        return new
        {
            Title = title,
            Across = bufferCounts.Select(buffers => new { X = X(buffers), Label = buffers }).ToList(),
            Up = Enumerable.Range(0, steps + 1).Select(i => new { Y = Y(i * step), Label = Math.Round(i * step, 1) }).ToList(),
            Lines = measurements
                .GroupBy(measurement => measurement.Cpu)
                .Select(line => new
                {
                    Name = line.Key,
                    Points = line.Select(measurement => new
                    {
                        X = X(measurement.Buffers),
                        Y = Y(quantity(measurement)),
                        Value = quantity(measurement),
                    })
                        .ToList(),
                })
                .ToList(),
        };
    }
}
