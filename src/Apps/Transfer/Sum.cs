using Conformance.Apps.Programs;

namespace Conformance.Apps.Transfer;

/// <summary>sum: the BSD checksum and the size in blocks of 1024 bytes, as coreutils prints them.</summary>
internal static class Sum
{
    public static Manual Manual { get; } = new(
        "sum [-r] [file ...]",
        [new("-r", "Use the BSD algorithm, which is the only one.")]
    );

    public static async Task<int> RunAsync(string _, IReadOnlyList<string> arguments, Process process, CancellationToken cancellation)
    {
        var (names, block, status) = (new Getopt(arguments, Manual.Letters).Operands, new byte[64 * 1024], 0);
        foreach (var name in names.DefaultIfEmpty("-"))
        {
            status |= await ExitStatus.ReportingAsync("sum", process, async () =>
            {
                await using var file = process.Open(name);
                var (sum, length) = ((ushort)0, 0L);
                for (int count; (count = await (file ?? process.Input).ReadAsync(block, cancellation)) > 0; length += count)
                {
                    foreach (var value in block.AsSpan(0, count))
                        sum = (ushort)(ushort.RotateRight(sum, 1) + value);
                }
                process.PrintLine($"{sum:00000} {(length + 1023) / 1024,5}{(names.Count > 0 ? $" {name}" : "")}");
                return 0;
            });
        }
        return status;
    }
}
