namespace Conformance.Drivers.Nics;

/// <summary>The kernel's buffers for one direction of a card, each of which holds one frame.</summary>
internal sealed class NetBuffers(int count)
{
    public const int Size = 1536,
        Header = 6;

    private readonly byte[][] _buffers = [.. Enumerable.Range(0, count).Select(_ => new byte[Size])];
    private readonly int[] _lengths = new int[count];
    private int _first,
        _used;

    public bool IsEmpty => _used == 0;

    public bool HasRoom => _used < _buffers.Length;

    /// <summary>Frames that have passed through.</summary>
    public long Passed { get; private set; }

    public ReadOnlySpan<byte> First => _buffers[_first].AsSpan(0, _lengths[_first]);

    public void Add(ReadOnlySpan<byte> frame)
    {
        var at = (_first + _used++) % _buffers.Length;
        frame.CopyTo(_buffers[at]);
        _lengths[at] = frame.Length;
    }

    public void RemoveFirst() => (_first, _used, Passed) = ((_first + 1) % _buffers.Length, _used - 1, Passed + 1);
}
