using System.Buffers;
using Conformance.Apps.Text;

namespace Conformance.Apps.Transfer;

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
