using System.Globalization;
using System.Text.RegularExpressions;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Machine;

namespace Conformance.Site;

/// <summary>What one machine achieved in a download, and in a burst of pings.</summary>
internal sealed record Measurement(string Cpu, int Buffers, double KilobytesPerSecond, int Drops, int Unanswered);

/// <summary>Measures the simulated machine, for each processor and each number of receive buffers.</summary>
internal static partial class NetbufsStudy
{
    /// <summary>The size of the download. It is large enough that opening the connection hardly counts.</summary>
    public const int Bytes = 200_000;

    /// <summary>The number of pings in a burst. It is more than the most buffers that are tried.</summary>
    public const int Burst = 16;

    private static readonly string[] Cpus = ["PC/XT", "386/20", "386/25"];
    private static readonly int[] Buffers = [0, 1, 2, 3, 4, 6, 8, 12];

    public static async Task<List<Measurement>> MeasureAsync()
    {
        var measurements = new List<Measurement>();
        foreach (var cpu in Cpus)
        {
            foreach (var buffers in Buffers)
                measurements.Add(await MeasureAsync(cpu, buffers));
        }
        return measurements;
    }

    private static async Task<Measurement> MeasureAsync(string cpu, int buffers)
    {
        var (screen, time) = await RunAsync(
            cpu,
            buffers,
            $"""
            And the local file "/a" holds {Bytes} random bytes
            And the host serves its files by FTP, and by HTTP on port 8000
            When I type "urlget http://10.0.2.2:8000/a > /root/a; netstat\n"
            Then the local file "/a" is the same as the machine's file "/root/a"
            """
        );
        var (pings, _) = await RunAsync(
            cpu,
            buffers,
            $"""
            And the second machine boots with "LOCALIP=10.0.2.16 net=ne0"
            When I type "ping -c1 elks15; ping -c{Burst} -i 40 -s 1472 elks15\n"
            """
        );
        return new Measurement(
            cpu,
            buffers,
            Math.Round(Bytes / 1000.0 / time.TotalSeconds, 1),
            LastNumber(DropsLine(), screen),
            Burst - LastNumber(AnsweredLine(), pings)
        );
    }

    private static int LastNumber(Regex line, string screen) =>
        int.Parse(line.Matches(screen)[^1].Groups[1].Value, CultureInfo.InvariantCulture);

    /// <summary>Boots the machine and takes the steps. The time runs from the first frame to the last.</summary>
    private static async Task<(string Screen, TimeSpan Time)> RunAsync(string cpu, int buffers, string steps)
    {
        var feature = $"""
            Feature: Net buffers
            Scenario: A measurement
            Given the machine is a {cpu}
            And the machine has the card "ne1k"
            And the machine boots with "netbufs={buffers},1 net=ne0"
            {steps}
            """;
        var times = new List<TimeSpan>();
        var target = new InProcessTarget(seed: 1) { Arrange = testbed => testbed.Link.Observer += _ => times.Add(testbed.Simulator.Now) };
        var observation = await target.ObserveAsync(FeatureLoader.From([("netbufs", feature)]).Single(), CancellationToken.None);
        var problem = observation.Error ?? observation.Skipped ?? (observation.SetUpFailure ?? observation.StoppedBy)?.Message;
        if (problem is not null)
            throw new InvalidOperationException($"a {cpu} with {buffers} buffers could not be measured: {problem}");
        return (string.Join('\n', observation.Conversation), times[^1] - times[0]);
    }

    [GeneratedRegex(@"ETH Overflow Drops +(\d+)")]
    private static partial Regex DropsLine();

    [GeneratedRegex(@"transmitted, (\d+) received")]
    private static partial Regex AnsweredLine();
}
