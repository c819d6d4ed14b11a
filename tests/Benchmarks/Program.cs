using Conformance.Benchmarks;

// Every figure is a ratio of two things measured in turns, because the machine's speed varies from minute to minute.
(string Name, Func<Task> Run)[] benchmarks =
[
    ("download", FtpBenchmarks.DownloadAsync),
    ("clients", ClientsBenchmark.RunAsync),
    ("check", FtpBenchmarks.CheckAsync),
    ("start", FtpBenchmarks.StartAsync),
    ("peers", PeerBenchmarks.TimeAsync),
    ("serial", PeerBenchmarks.CompareWithSerialAsync),
    ("urlget", FtpBenchmarks.UrlGetAsync),
    ("requests", NetworkBenchmarks.RequestsAsync),
    ("threads", NetworkBenchmarks.ThreadsAsync),
    ("tcp", TcpBenchmarks.ThroughputAsync),
    ("connections", TcpBenchmarks.ScaleAsync),
];

if (args.Except(benchmarks.Select(benchmark => benchmark.Name)).Any())
{
    Console.Error.WriteLine($"The benchmarks are: {string.Join(' ', benchmarks.Select(benchmark => benchmark.Name))}");
    return 2;
}

foreach (var (_, run) in benchmarks.Where(benchmark => args.Length == 0 || args.Contains(benchmark.Name)))
    await run();
return 0;
