using System.Diagnostics;
using System.Text.Json.Nodes;

namespace Conformance.Benchmarks;

/// <summary>How long a check takes against each of the well-known servers, beside one against our own.</summary>
internal static class PeerBenchmarks
{
    private const double TimeoutSeconds = 10;

    private static readonly string[] Peers = ["vsftpd", "proftpd", "pure-ftpd", "pyftpdlib", "twisted", "aioftp", "ftp-srv", "inetutils"];

    /// <summary>Each peer gets one run, since that takes up to a minute, straight after one against our ftpd.</summary>
    public static async Task TimeAsync()
    {
        foreach (var peer in Peers)
        {
            var (own, _) = await CheckAsync(root => Server.OursAsync(root));
            var (theirs, _) = await CheckAsync(root => Server.PeerAsync(peer, root));
            var share = theirs / (2 * own + 2 * TimeoutSeconds);
            Console.WriteLine($"{peer}: {theirs:0.0} s beside our {own:0.0} s, which is {share:0.00} of the goal");
        }
    }

    public static async Task CompareWithSerialAsync()
    {
        foreach (var peer in Peers)
        {
            var (quick, verdicts) = await CheckAsync(root => Server.PeerAsync(peer, root));
            var (slow, serial) = await CheckAsync(root => Server.PeerAsync(peer, root), "--jobs", "1");
            var differences = verdicts.Except(serial).ToList();
            Console.WriteLine(
                $"{peer}: {quick:0.0} s, and {slow:0.0} s serially; {differences.Count} verdicts differ {string.Join(", ", differences)}"
            );
        }
    }

    private static async Task<(double Seconds, List<string> Verdicts)> CheckAsync(Func<string, Task<Server>> start, params string[] options)
    {
        var directory = Directory.CreateTempSubdirectory("conform-benchmark-");
        try
        {
            // The peers serve as a user of their own, who must be able to reach the root.
            if (!OperatingSystem.IsWindows())
                directory.UnixFileMode |= UnixFileMode.OtherExecute | UnixFileMode.GroupExecute;
            var report = Path.Join(directory.FullName, "report.json");
            using var server = await start(directory.CreateSubdirectory("root").FullName);
            var begin = Stopwatch.GetTimestamp();
            var command = new ProcessStartInfo(Server.Conform, ["check", server.Url, "--json", report, .. options])
            {
                RedirectStandardOutput = true,
            };
            using var check = Process.Start(command)!;
            await check.StandardOutput.ReadToEndAsync();
            await check.WaitForExitAsync();
            var seconds = Stopwatch.GetElapsedTime(begin).TotalSeconds;
            var results = JsonNode.Parse(await File.ReadAllTextAsync(report))!["results"]!.AsArray();
            return (seconds, [.. results.Select(result => $"{result!["id"]} {result["status"]}")]);
        }
        finally
        {
            directory.Delete(recursive: true);
        }
    }
}
