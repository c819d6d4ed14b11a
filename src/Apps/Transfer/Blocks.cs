using System.Buffers;
using System.Runtime.CompilerServices;
using Conformance.Apps.Text;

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

/// <summary>Gathers small writes into large ones. BufferedStream has a lock, which would leave a simulation.</summary>
internal sealed class BlockWriter(Stream output, CancellationToken cancellation)
{
    private const int Block = 32 * 1024;

    private readonly ArrayBufferWriter<byte> _gathered = new();

    public ValueTask WriteAsync(string text) => WriteAsync(WireText.Encode(text));

    public ValueTask WriteAsync(byte[] bytes)
    {
        _gathered.Write(bytes);
        return _gathered.WrittenCount >= Block ? FlushAsync() : default;
    }

    public async ValueTask FlushAsync()
    {
        await output.WriteAsync(_gathered.WrittenMemory, cancellation);
        _gathered.ResetWrittenCount();
    }
}
