using System.Diagnostics;

namespace Conformance.Harness.Processes;

/// <summary>Runs a program to its end, with no shell and no input, and leaves none of its children behind.</summary>
internal static class ChildProcess
{
    // A child that has left the group may keep the pipes open for ever.
    private static readonly TimeSpan LastOutput = TimeSpan.FromSeconds(1);

    /// <summary>The status is null if <paramref name="stop"/> fired first.</summary>
    /// <param name="start">Has the directory and the environment.</param>
    /// <param name="words">The program and its arguments.</param>
    /// <param name="maxOutput">What it writes beyond this is thrown away.</param>
    /// <param name="stop">Ends the program.</param>
    public static async Task<(int? Status, byte[] Output, IReadOnlyList<string> Complaints)> RunAsync(
        ProcessStartInfo start,
        IReadOnlyList<string> words,
        int maxOutput,
        CancellationToken stop
    )
    {
        start.FileName = words[0];
        foreach (var word in words.Skip(1))
            start.ArgumentList.Add(word);
        start.RedirectStandardInput = true;
        start.RedirectStandardOutput = true;
        start.RedirectStandardError = true;
        using var family = new ProcessFamily(start, endsWithUs: true);
        var process = family.Process;
        process.StandardInput.Close();
        var output = new List<byte>();
        var errors = new OutputTail(line => line);
        var collecting = CollectAsync(process.StandardOutput.BaseStream, output, maxOutput);
        var reading = Task.WhenAll(collecting, errors.FollowAsync(process.StandardError));
        await process.WaitForExitAsync(stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        int? status = process.HasExited ? process.ExitCode : null;
        family.Kill();
        await process.WaitForExitAsync(CancellationToken.None);
        await Task.WhenAny(reading, Task.Delay(LastOutput, CancellationToken.None));
        lock (output)
            return (status, [.. output], errors.After(0));
    }

    private static async Task CollectAsync(Stream stream, List<byte> output, int limit)
    {
        var buffer = new byte[64 * 1024];
        while (await stream.ReadAsync(buffer) is > 0 and var count)
        {
            lock (output)
                output.AddRange(buffer.AsSpan(0, Math.Min(count, limit - output.Count)));
        }
    }
}
