namespace Conformance.Drivers.Nics;

/// <summary>The frames that wait on a card.</summary>
internal sealed class CardMemory(CardModel model)
{
    private const int Page = 256,
        TransmitPages = 6,
        FrameHeader = 4;

    private readonly LinkedList<byte[]> _frames = new();
    private int _used;

    /// <summary>The oldest frame, which keeps its place until it is removed.</summary>
    public byte[]? First => _frames.First?.Value;

    public long Dropped { get; private set; }

    // A ring is in pages, less those for transmitting. A FIFO is in bytes, and half of it is for transmitting.
    private int Capacity => model.Keeps is null ? model.Memory / 2 : model.Memory - TransmitPages * Page;

    /// <summary>False if it overflowed.</summary>
    public bool Add(ReadOnlySpan<byte> frame)
    {
        if (_used + SpaceFor(frame.Length) <= Capacity)
        {
            _frames.AddLast(frame.ToArray());
            _used += SpaceFor(frame.Length);
            return true;
        }
        for (Dropped++; _frames.Count > model.Keeps; Dropped++)
            Remove(_frames.Last!);
        return false;
    }

    public void RemoveFirst() => Remove(_frames.First!);

    private void Remove(LinkedListNode<byte[]> frame)
    {
        _used -= SpaceFor(frame.Value.Length);
        _frames.Remove(frame);
    }

    private int SpaceFor(int length) => model.Keeps is null ? length + FrameHeader : (length + FrameHeader + Page - 1) / Page * Page;
}
