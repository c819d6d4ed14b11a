namespace Conformance.Stack.Buffers;

/// <summary>Disjoint, sorted, half-open ranges of stream offsets, up to a fixed number.</summary>
internal sealed class RangeSet(int limit)
{
    private readonly List<(long Start, long End)> _ranges = [];

    public int Count => _ranges.Count;

    public (long Start, long End) this[int index] => _ranges[index];

    /// <summary>Adds a range, merging it with those it touches. When there are too many, the highest is forgotten.</summary>
    /// <returns>Whether any of it was new.</returns>
    public bool Add(long start, long end)
    {
        var index = 0;
        while (index < _ranges.Count && _ranges[index].End < start)
            index++;
        if (index < _ranges.Count && _ranges[index].Start <= start && _ranges[index].End >= end)
            return false;
        while (index < _ranges.Count && _ranges[index].Start <= end)
        {
            start = Math.Min(start, _ranges[index].Start);
            end = Math.Max(end, _ranges[index].End);
            _ranges.RemoveAt(index);
        }

        _ranges.Insert(index, (start, end));
        if (_ranges.Count > limit)
            _ranges.RemoveAt(limit);
        return true;
    }

    /// <summary>Removes the ranges that carry on from <paramref name="offset"/>, and returns where they end.</summary>
    public long TakeFrom(long offset)
    {
        while (_ranges.Count > 0 && _ranges[0].Start <= offset)
        {
            offset = Math.Max(offset, _ranges[0].End);
            _ranges.RemoveAt(0);
        }

        return offset;
    }

    /// <summary>The first gap at or after <paramref name="offset"/> that has a range above it.</summary>
    public (long Start, long End)? GapFrom(long offset)
    {
        foreach (var (start, end) in _ranges)
        {
            if (start > offset)
                return (offset, start);
            offset = Math.Max(offset, end);
        }

        return null;
    }

    public void Clear() => _ranges.Clear();
}
