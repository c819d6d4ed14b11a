namespace Conformance.Stack.Simulation;

/// <summary>A heap whose entries know their place, so that one can be moved or removed in O(log n).</summary>
/// <remarks>
/// With thousands of connections its cost is cache misses. So it is wide and shallow, comparing reads no alarm, and an alarm that
/// is due before all others, as a busy link's always is, waits in front of the heap and never enters it.
/// </remarks>
internal sealed class TimerHeap
{
    private const int Children = 4,
        InFront = int.MaxValue;

    private readonly List<Entry> _heap = [];
    private Entry? _front;
    private long _order;

    public Alarm? First => FirstEntry?.Alarm;

    private Entry? FirstEntry => _front ?? (_heap.Count > 0 ? _heap[0] : null);

    public void Set(Alarm alarm, TimeSpan due)
    {
        Remove(alarm);
        alarm.Due = due;
        Entry? entry = new Entry(due.Ticks, _order++, alarm);
        if (FirstEntry is not { } first || entry.Value.Precedes(first))
            (_front, entry, alarm.HeapIndex) = (entry, _front, InFront);
        if (entry is not { } later)
            return;
        _heap.Add(later);
        Settle(later, _heap.Count - 1);
    }

    public void Remove(Alarm alarm)
    {
        if (!alarm.IsSet)
            return;
        if (alarm.HeapIndex == InFront)
        {
            _front = null;
        }
        else
        {
            var last = _heap[^1];
            _heap.RemoveAt(_heap.Count - 1);
            if (last.Alarm != alarm)
                Settle(last, alarm.HeapIndex);
        }

        alarm.HeapIndex = -1;
    }

    private void Settle(Entry entry, int index)
    {
        for (int parent; index > 0 && entry.Precedes(_heap[parent = (index - 1) / Children]); index = parent)
            Place(_heap[parent], index);

        for (int first; (first = Children * index + 1) < _heap.Count;)
        {
            var earliest = first;
            for (var child = first + 1; child < Math.Min(first + Children, _heap.Count); child++)
                earliest = _heap[child].Precedes(_heap[earliest]) ? child : earliest;
            if (!_heap[earliest].Precedes(entry))
                break;
            Place(_heap[earliest], index);
            index = earliest;
        }

        Place(entry, index);
    }

    private void Place(Entry entry, int index)
    {
        _heap[index] = entry;
        entry.Alarm.HeapIndex = index;
    }

    /// <summary>Alarms that are due together ring in the order they were set.</summary>
    private readonly record struct Entry(long Due, long Order, Alarm Alarm)
    {
        public bool Precedes(Entry other) => Due < other.Due || (Due == other.Due && Order < other.Order);
    }
}
