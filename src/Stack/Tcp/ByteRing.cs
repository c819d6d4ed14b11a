using System.Buffers;

namespace Conformance.Stack.Tcp;

/// <summary>A window onto a byte stream, addressed by stream offset. It takes pooled memory only as it fills.</summary>
internal sealed class ByteRing
{
    private const int SmallestBuffer = 2048;

    // The length is always a power of two, so an offset maps to an index by a mask.
    private byte[] _buffer = [];

    /// <summary>Stores bytes at <paramref name="offset"/>. Everything from <paramref name="oldest"/> on is kept.</summary>
    public void Write(long oldest, long offset, ReadOnlySpan<byte> bytes)
    {
        if (bytes.IsEmpty)
            return;
        var needed = (int)(offset - oldest) + bytes.Length;
        if (needed > _buffer.Length)
            Grow(oldest, needed);
        Store(offset, bytes);
    }

    public void Read(long offset, Span<byte> destination)
    {
        if (destination.IsEmpty)
            return;
        var index = (int)(offset & (_buffer.Length - 1));
        var first = Math.Min(destination.Length, _buffer.Length - index);
        _buffer.AsSpan(index, first).CopyTo(destination);
        _buffer.AsSpan(0, destination.Length - first).CopyTo(destination[first..]);
    }

    public void Release()
    {
        if (_buffer.Length > 0)
            ArrayPool<byte>.Shared.Return(_buffer);
        _buffer = [];
    }

    private void Store(long offset, ReadOnlySpan<byte> bytes)
    {
        var index = (int)(offset & (_buffer.Length - 1));
        var first = Math.Min(bytes.Length, _buffer.Length - index);
        bytes[..first].CopyTo(_buffer.AsSpan(index));
        bytes[first..].CopyTo(_buffer);
    }

    private void Grow(long oldest, int needed)
    {
        var old = _buffer;
        _buffer = ArrayPool<byte>.Shared.Rent((int)System.Numerics.BitOperations.RoundUpToPowerOf2((uint)Math.Max(needed, SmallestBuffer)));
        if (old.Length == 0)
            return;
        var index = (int)(oldest & (old.Length - 1));
        Store(oldest, old.AsSpan(index));
        Store(oldest + old.Length - index, old.AsSpan(0, index));
        ArrayPool<byte>.Shared.Return(old);
    }
}
