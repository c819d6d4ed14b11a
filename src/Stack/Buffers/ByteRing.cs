using System.Numerics;

namespace Conformance.Stack.Buffers;

/// <summary>A window onto a byte stream, addressed by stream offset. It holds pooled memory only while it holds bytes.</summary>
internal struct ByteRing()
{
    // The least power of two that holds a full Ethernet segment.
    private const int SmallestBuffer = 2048;

    // The length is always a power of two, so an offset maps to an index by a mask.
    private byte[] _buffer = [];
    private int _usualSize = SmallestBuffer;

    public readonly int Capacity => _buffer.Length;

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

    public readonly void Read(long offset, Span<byte> destination)
    {
        if (destination.IsEmpty)
            return;
        var index = (int)(offset & (_buffer.Length - 1));
        var first = Math.Min(destination.Length, _buffer.Length - index);
        _buffer.AsSpan(index, first).CopyTo(destination);
        if (first < destination.Length)
            _buffer.AsSpan(0, destination.Length - first).CopyTo(destination[first..]);
    }

    public void Release()
    {
        if (_buffer.Length > 0)
            RingPool.Return(_buffer);
        _buffer = [];
    }

    private readonly void Store(long offset, ReadOnlySpan<byte> bytes)
    {
        var index = (int)(offset & (_buffer.Length - 1));
        var first = Math.Min(bytes.Length, _buffer.Length - index);
        bytes[..first].CopyTo(_buffer.AsSpan(index));
        if (first < bytes.Length)
            bytes[first..].CopyTo(_buffer);
    }

    private void Grow(long oldest, int needed)
    {
        var old = _buffer;
        _usualSize = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(needed, _usualSize));
        _buffer = RingPool.Rent(_usualSize);
        if (old.Length == 0)
            return;
        var index = (int)(oldest & (old.Length - 1));
        Store(oldest, old.AsSpan(index));
        Store(oldest + old.Length - index, old.AsSpan(0, index));
        RingPool.Return(old);
    }
}
