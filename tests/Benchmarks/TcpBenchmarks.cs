using System.Diagnostics;
using System.Globalization;
using System.Net;
using Conformance.Drivers.Links;
using Conformance.Stack;
using Conformance.Stack.Ip;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;
using Conformance.Stack.Tcp;

namespace Conformance.Benchmarks;

/// <summary>Two of our stacks on one simulated link, on one thread, with checksums made and checked.</summary>
internal sealed class TcpBenchmarks
{
    private const int Mss = 1460;
    private const int Block = 44 * Mss;
    private const int ScaleSegments = 400_000;
    private const long Total = 1L << 30;

    // The limits of Debian's lwIP.
    private static readonly TcpSettings Settings = new()
    {
        SendBuffer = ushort.MaxValue,
        ReceiveBuffer = ushort.MaxValue,
        WindowScaling = false,
    };

    private readonly Simulator _simulator = new(1);
    private readonly NetworkStack _client;
    private readonly NetworkStack _server;
    private readonly IListener _listener;

    private TcpBenchmarks()
    {
        var link = new EthernetLink(_simulator);
        _client = new NetworkStack(_simulator, link.Attach(), IPAddress.Parse("10.0.2.2"), Settings);
        _server = new NetworkStack(_simulator, link.Attach(), IPAddress.Parse("10.0.2.15"), Settings);
        _listener = _server.Listen(new IPEndPoint(IPAddress.Any, 80));
    }

    private long Segments => _client.Ip.Counters[Counter.TcpSent] + _server.Ip.Counters[Counter.TcpSent];

    public static async Task ThroughputAsync()
    {
        var stock = await BuildLwipAsync("lwip", "-O2");
        var vector = await BuildLwipAsync("lwip-vector", "-O3", "-march=native", "-DVECTOR_CHECKSUM");
        var allocated = 0L;
        var segments = 0L;

        Task<double> OursAsync()
        {
            var hosts = new TcpBenchmarks();
            var run = hosts._simulator.Run(hosts.StreamAsync);
            allocated = run.Allocated;
            segments = hosts.Segments;
            return Task.FromResult(Total / run.Seconds / 1e6);
        }

        var speeds = await Measure.InTurnsAsync(OursAsync, () => RunLwipAsync(stock), () => RunLwipAsync(vector));
        Console.WriteLine($"tcp: ours {speeds[0]:0} MB/s; {allocated} bytes allocated for {segments} segments");
        Console.WriteLine($"tcp: lwIP as Debian ships it {speeds[1]:0} MB/s, ratio {speeds[0] / speeds[1]:0.00}");
        Console.WriteLine($"tcp: lwIP with a vector checksum {speeds[2]:0} MB/s, ratio {speeds[0] / speeds[2]:0.00}");
    }

    public static async Task ScaleAsync()
    {
        var (few, many) = (new TcpBenchmarks(), new TcpBenchmarks());
        var (fewPairs, manyPairs) = (few.Connect(1_000), many.Connect(10_000));
        var costs = await Measure.InTurnsAsync(
            () => Task.FromResult(few.CostOfASegment(fewPairs)),
            () => Task.FromResult(many.CostOfASegment(manyPairs))
        );
        var start = Stopwatch.GetTimestamp();
        many._simulator.Run(() => many._simulator.Clock.DelayAsync(TimeSpan.FromHours(1)));
        Console.WriteLine(
            $"connections: {costs[0]:0} ns a segment with 1,000, {costs[1]:0} ns with 10,000, ratio {costs[1] / costs[0]:0.00}; "
                + $"an idle hour with 10,000 takes {Stopwatch.GetElapsedTime(start).TotalMilliseconds:0.0} ms"
        );
    }

    /// <summary>Compiles lwip.c, and returns the program's path.</summary>
    private static async Task<string> BuildLwipAsync(string name, params string[] flags)
    {
        var source = Path.Join(AppContext.BaseDirectory, "lwip.c");
        var program = Path.Join(AppContext.BaseDirectory, name);
        await Measure.RunAsync("gcc", [.. flags, "-I/usr/include/lwip", "-o", program, source, "-llwip"]);
        return program;
    }

    /// <summary>Megabytes a second.</summary>
    private static async Task<double> RunLwipAsync(string program)
    {
        var run = await Measure.RunAsync(program, $"{Total}");
        return double.Parse(run.Output, CultureInfo.InvariantCulture);
    }

    private async Task<(double Seconds, long Allocated)> StreamAsync()
    {
        var (sender, receiver) = await ConnectAsync();
        var (block, buffer) = (new byte[Block], new byte[Block]);
        var (start, before) = (Stopwatch.GetTimestamp(), GC.GetAllocatedBytesForCurrentThread());

        async Task WriteAsync()
        {
            for (var left = Total; left > 0; left -= Block)
                await sender.WriteAsync(block.AsMemory(0, (int)Math.Min(left, Block)));
        }

        var writing = WriteAsync();
        for (var left = Total; left > 0;)
            left -= await receiver.ReadAsync(buffer);
        await writing;
        return (Stopwatch.GetElapsedTime(start).TotalSeconds, GC.GetAllocatedBytesForCurrentThread() - before);
    }

    private async Task<(Connection Client, Connection Server)> ConnectAsync() =>
        (await _client.ConnectAsync(_listener.LocalEndPoint, null, default), await _listener.AcceptAsync(default));

    private (Connection Client, Connection Server)[] Connect(int count)
    {
        var pairs = Enumerable.Range(0, count).Select(_ => _simulator.Run(ConnectAsync)).ToArray();
        // In the order of their making, memory would be read straight through.
        _simulator.Random.Shuffle(pairs);
        return pairs;
    }

    /// <summary>Nanoseconds, when every connection in turn carries one full segment and its ACK.</summary>
    private double CostOfASegment((Connection Client, Connection Server)[] pairs) =>
        _simulator.Run(async () =>
        {
            var (start, before, buffer) = (Stopwatch.GetTimestamp(), Segments, new byte[Mss]);
            while (Segments - before < ScaleSegments)
            {
                foreach (var (client, server) in pairs)
                {
                    await client.WriteAsync(buffer);
                    await server.ReadExactlyAsync(buffer);
                }
            }
            return Stopwatch.GetElapsedTime(start).TotalNanoseconds / (Segments - before);
        });
}
