using System.Diagnostics;
using Conformance.Drivers.Links;
using Web.Tests;

namespace Conformance.Benchmarks;

/// <summary>What the simulated network costs users' code in real time.</summary>
internal static class NetworkBenchmarks
{
    private const int Requests = 100;
    private const int RoundTrips = 10_000;
    private const int Block = 64 * 1024;
    private const int Blocks = 1024;

    public static async Task RequestsAsync()
    {
        var seed = 0;
        var seconds = await Measure.InTurnsAsync(
            () => RequestAllAsync(new Version(1, 1), ++seed),
            () => RequestAllAsync(new Version(2, 0), seed)
        );
        Console.WriteLine($"{Requests} requests at 10% loss: {seconds[0]:0.00} s with HTTP/1.1, and {seconds[1]:0.00} s with HTTP/2");
    }

    public static async Task ThreadsAsync()
    {
        foreach (var (name, count, size) in ((string, int, int)[])[("round trips", RoundTrips, 1), ("blocks of 64 KiB", Blocks, Block)])
        {
            var seconds = await Measure.InTurnsAsync(
                () => EchoAsync(isShared: true, count, size),
                () => EchoAsync(isShared: false, count, size)
            );
            var (shared, alone) = (seconds[0], seconds[1]);
            Console.WriteLine($"{count} {name}: {shared:0.000} s in RunAsync and {alone:0.000} s in Run, or {shared / alone:0.0} times");
        }
    }

    private static async Task<double> RequestAllAsync(Version http, int seed)
    {
        var start = Stopwatch.GetTimestamp();
        var network = new SimulatedNetwork(seed) { Faults = new LinkFaults { Loss = 0.1 } };
        var (laptop, server) = (network.AddHost("10.0.2.2"), network.AddHost("10.0.2.15"));
        await network.RunAsync(async () =>
        {
            await using var site = await EchoSite.StartAsync(server, http);
            using var client = EchoSite.NewClient(laptop, http);
            for (var sent = 0; sent < Requests; sent++)
            {
                using var content = new ByteArrayContent(new byte[1024]);
                using var response = await client.PostAsync(new Uri("http://10.0.2.15/"), content);
                response.EnsureSuccessStatusCode();
            }
        });
        return Stopwatch.GetElapsedTime(start).TotalSeconds;
    }

    private static async Task<double> EchoAsync(bool isShared, int count, int size)
    {
        var network = new SimulatedNetwork();
        var (client, server) = (network.AddHost("10.0.2.2"), network.AddHost("10.0.2.15"));
        async Task MainAsync()
        {
            using var listener = server.Listen(7);
            await using var near = await client.ConnectAsync(listener.EndPoint);
            await using var far = await listener.AcceptAsync();
            var buffer = new byte[size];
            for (var done = 0; done < count; done++)
            {
                await near.WriteAsync(buffer);
                await far.ReadExactlyAsync(buffer);
                await far.WriteAsync(buffer);
                await near.ReadExactlyAsync(buffer);
            }
        }

        var start = Stopwatch.GetTimestamp();
        await (isShared ? network.RunAsync(MainAsync) : Task.Run(() => network.Run(MainAsync)));
        return Stopwatch.GetElapsedTime(start).TotalSeconds;
    }
}
