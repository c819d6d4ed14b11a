using System.Runtime.CompilerServices;

namespace Conformance.Apps.Transfer;

/// <summary>A stream in rows of one length.</summary>
internal static class Blocks
{
    /// <summary>Only the last may be shorter.</summary>
    public static async IAsyncEnumerable<byte[]> OfAsync(Stream input, int length, [EnumeratorCancellation] CancellationToken cancellation)
    {
        var block = new byte[length * 1024];
        for (var count = block.Length; count == block.Length;)
        {
            count = await input.ReadAtLeastAsync(block, block.Length, throwOnEndOfStream: false, cancellation);
            for (var at = 0; at < count; at += length)
                yield return block[at..Math.Min(count, at + length)];
        }
    }
}
