using Conformance.Apps.Programs;
using Conformance.Stack.Simulation;
using Conformance.Stack.Terminals;

namespace Conformance.Apps.Transfer;

/// <summary>sercat: copies from a terminal byte for byte and without echo, until a Ctrl-D comes alone.</summary>
internal static class Sercat
{
    /// <summary>The silence that parts a key from the data around it.</summary>
    public static readonly TimeSpan Gap = TimeSpan.FromSeconds(0.1);

    private const byte EndKey = 4;

    public static Manual Manual { get; } = new(
        "sercat [-v] [device]",
        [new("-v", "Say at the end how many bytes were copied.")]
    );

    public static async Task<int> RunAsync(string _, IReadOnlyList<string> arguments, Process process, CancellationToken cancellation)
    {
        var options = new Getopt(arguments, Manual.Letters);
        await using var device =
            options.Operands.Count <= 1
                ? process.Open(options.Operands.FirstOrDefault("-"))
                : throw new UsageException($"usage: {Manual.Usage}");
        var (source, clock) = (device ?? process.Input, process.Host.Clock);
        using var raw = (source as Tty)?.Use(TerminalMode.Raw);
        var (block, total, lastAt) = (new byte[4096], 0L, (long?)null);
        for (var count = await source.ReadAsync(block, cancellation); count > 0; count = await source.ReadAsync(block, cancellation))
        {
            var isAfterGap = lastAt is not { } last || clock.GetElapsedTime(last) >= Gap;
            if (source is Tty && isAfterGap && block.AsSpan(0, count) is [EndKey])
            {
                if (await ReadSoonAsync(source, block.AsMemory(1), clock, cancellation) is not (> 0 and var more))
                    break;
                count += more;
            }
            await process.Output.WriteAsync(block.AsMemory(0, count), cancellation);
            (total, lastAt) = (total + count, clock.GetTimestamp());
        }
        if (options.Has('v'))
            process.Complain($"{total} bytes");
        return 0;
    }

    private static async Task<int> ReadSoonAsync(Stream source, Memory<byte> buffer, TimeProvider clock, CancellationToken cancellation)
    {
        using var deadline = new Deadline(clock, Gap, cancellation);
        try
        {
            return await source.ReadAsync(buffer, deadline.Token);
        }
        catch (OperationCanceledException) when (deadline.Expired)
        {
            return 0;
        }
    }
}
