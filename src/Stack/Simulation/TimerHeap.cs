namespace Conformance.Stack.Simulation;

/// <summary>A heap whose entries know their place, so that one can be moved or removed in O(log n).</summary>
/// <remarks>
/// With thousands of connections its cost is cache misses. So it is wide and shallow, comparing reads no alarm, and an alarm that
/// is due before all others, as a busy link's always is, waits in front of the heap and never enters it. Nor does the alarm that
/// was set last, until another is set or the first is asked for, because a delayed ACK's is mostly cancelled by then.
/// </remarks>
internal sealed class TimerHeap
{
    private const int Children = 4;
    private const int InFront = int.MaxValue;
    private const int Latest = int.MaxValue - 1;

    private Entry[] _heap = new Entry[16];
    private int _count;

    // Its alarm is null while nothing waits in front.
    private Entry _front;

    // The alarm that was set last, unless it has been filed or removed.
    private Alarm? _latest;

    // Counts the settings, so it is also the place of the latest in their order.
    private long _order;

    public Alarm? First
    {
        get
        {
            FileLatest();
            return _front.Alarm ?? _heap[0].Alarm;
        }
    }

    public void Set(Alarm alarm, TimeSpan due)
    {
        Remove(alarm);
        FileLatest();
        alarm.Due = due;
        alarm.HeapIndex = Latest;
        _latest = alarm;
        _order++;
    }

    public void Remove(Alarm alarm)
    {
        if (!alarm.IsSet)
            return;
        if (alarm.HeapIndex == Latest)
        {
            _latest = null;
        }
        else if (alarm.HeapIndex == InFront)
        {
            _front = default;
        }
        else
        {
            _count--;
            var last = _heap[_count];
            _heap[_count] = default;
            if (last.Alarm != alarm)
                Settle(last, alarm.HeapIndex);
            _heap[0].Alarm?.WarmUp();
        }

        alarm.HeapIndex = -1;
    }

    private void FileLatest()
    {
        if (_latest is not { } alarm)
            return;
        _latest = null;
        var entry = new Entry(alarm.Due.Ticks, _order, alarm);
        var isFirst = _front.Alarm is null ? _count == 0 || entry.Precedes(_heap[0]) : entry.Precedes(_front);
        if (!isFirst)
        {
            Add(entry);
            return;
        }

        if (_front.Alarm is not null)
            Add(_front);
        _front = entry;
        alarm.HeapIndex = InFront;
    }

    private void Add(Entry entry)
    {
        if (_count == _heap.Length)
            Array.Resize(ref _heap, 2 * _count);
        _count++;
        Settle(entry, _count - 1);
    }

    private void Settle(Entry entry, int index)
    {
        for (int parent; index > 0 && entry.Precedes(_heap[parent = (index - 1) / Children]); index = parent)
            Place(_heap[parent], index);

        for (int first; (first = Children * index + 1) < _count;)
        {
            var earliest = first;
            for (var child = first + 1; child < Math.Min(first + Children, _count); child++)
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
        entry.Alarm!.HeapIndex = index;
    }

    /// <summary>Alarms that are due together ring in the order they were set.</summary>
    private readonly record struct Entry(long Due, long Order, Alarm? Alarm)
    {
        public bool Precedes(Entry other) => Due < other.Due || (Due == other.Due && Order < other.Order);
    }
}
