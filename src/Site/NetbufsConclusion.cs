namespace Conformance.Site;

/// <summary>Says in words what the measurements show, so that the page cannot claim anything else.</summary>
/// <param name="Overall">What holds for all the machines.</param>
/// <param name="Machines">A few sentences on each, slowest first.</param>
internal sealed record NetbufsConclusion(string Overall, List<string> Machines)
{
    public static NetbufsConclusion Of(IEnumerable<Measurement> measurements)
    {
        // A sweep is one machine's measurements, starting with no buffers.
        var sweeps = measurements
            .GroupBy(measurement => measurement.Cpu)
            .Select(machine => machine.OrderBy(measurement => measurement.Buffers).ToList())
            .OrderBy(sweep => sweep[0].KilobytesPerSecond)
            .ToList();
        return new NetbufsConclusion(
            $"{OnDownloads(sweeps)} {OnBursts(sweeps)}",
            sweeps.ConvertAll(sweep => $"{OnBurst(sweep)} {OnDownload(sweep)}")
        );
    }

    private static string OnDownloads(List<List<Measurement>> sweeps)
    {
        var gain = sweeps.Max(sweep => sweep.Max(one => one.KilobytesPerSecond) / sweep[0].KilobytesPerSecond - 1);
        return gain > 0 ? $"Receive buffers make a download at most {100 * gain:0}% faster." : "Receive buffers make no download faster.";
    }

    private static string OnBursts(List<List<Measurement>> sweeps)
    {
        if (!sweeps.Exists(Improves))
            return "They save no pings in a burst.";
        var needs = sweeps.ConvertAll(sweep => Enough(sweep).Buffers);
        var fallWithSpeed = needs.Zip(needs.Skip(1)).All(pair => pair.First > pair.Second);
        return fallWithSpeed && sweeps.TrueForAll(Improves)
            ? "They save pings in a burst, and the slower the machine is, the more of them it needs."
            : "They can save pings in a burst, but a slower machine does not always need more of them.";
    }

    private static string OnBurst(List<Measurement> sweep)
    {
        var start = $"Without buffers, the {sweep[0].Cpu} loses {sweep[0].Unanswered} of {NetbufsStudy.Burst} pings";
        if (!Improves(sweep))
            return $"{start}, and with up to {sweep[^1].Buffers} it does no better.";
        var enough = Enough(sweep);
        var firstGain = sweep.First(one => one.Unanswered < sweep[0].Unanswered);
        var between = firstGain.Buffers < enough.Buffers ? $" With {firstGain.Buffers} it loses {firstGain.Unanswered}." : "";
        var lost = enough.Unanswered == 0 ? "none" : $"at most {enough.Unanswered}";
        return $"{start}.{between} With {enough.Buffers} or more it loses {lost}.";
    }

    private static string OnDownload(List<Measurement> sweep)
    {
        var speeds = sweep.Skip(1).Select(one => one.KilobytesPerSecond).ToList();
        var without = sweep[0].KilobytesPerSecond;
        return $"It downloads {without:0.0} kB/s without buffers, and {speeds.Min():0.0} to {speeds.Max():0.0} with them.";
    }

    private static bool Improves(List<Measurement> sweep) => sweep[^1].Unanswered < sweep[0].Unanswered;

    /// <summary>The fewest buffers from which on the machine loses as many pings as with the most.</summary>
    private static Measurement Enough(List<Measurement> sweep) =>
        sweep[sweep.FindLastIndex(one => one.Unanswered != sweep[^1].Unanswered) + 1];
}
