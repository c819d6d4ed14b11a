using System.Diagnostics;

namespace Conformance.Benchmarks;

internal static class Measure
{
    private const int Rounds = 9;

    /// <summary>The median result of each contestant, who take turns after one round of warming up.</summary>
    public static async Task<double[]> InTurnsAsync(params Func<Task<double>>[] contestants)
    {
        var results = contestants.Select(_ => new List<double>()).ToArray();
        for (var round = 0; round <= Rounds; round++)
        {
            for (var i = 0; i < contestants.Length; i++)
                results[i].Add(await contestants[i]());
        }

        return [.. results.Select(values => values.Skip(1).Order().ElementAt(Rounds / 2))];
    }

    /// <summary>The seconds from a program's start to its end, and what it printed. It must succeed.</summary>
    public static async Task<(double Seconds, string Output)> RunAsync(string program, params string[] arguments)
    {
        var start = Stopwatch.GetTimestamp();
        using var process = Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true })!;
        var output = await process.StandardOutput.ReadToEndAsync();
        await process.WaitForExitAsync();
        return process.ExitCode == 0
            ? (Stopwatch.GetElapsedTime(start).TotalSeconds, output)
            : throw new InvalidOperationException($"{program} ended with status {process.ExitCode}:\n{output}");
    }
}
