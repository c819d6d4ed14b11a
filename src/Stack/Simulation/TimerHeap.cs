namespace Conformance.Stack.Simulation;

/// <summary>A binary heap whose entries know their place, so that one can be moved or removed in O(log n).</summary>
internal sealed class TimerHeap
{
    private readonly List<Alarm> _heap = [];
    private long _order;

    public Alarm? First => _heap.Count > 0 ? _heap[0] : null;

    public void Set(Alarm alarm, TimeSpan due)
    {
        (alarm.Due, alarm.Order) = (due, _order++);
        if (!alarm.IsSet)
        {
            alarm.HeapIndex = _heap.Count;
            _heap.Add(alarm);
        }

        Settle(alarm, alarm.HeapIndex);
    }

    public void Remove(Alarm alarm)
    {
        if (!alarm.IsSet)
            return;
        var last = _heap[^1];
        _heap.RemoveAt(_heap.Count - 1);
        if (last != alarm)
            Settle(last, alarm.HeapIndex);
        alarm.HeapIndex = -1;
    }

    private static bool Precedes(Alarm a, Alarm b) => a.Due < b.Due || (a.Due == b.Due && a.Order < b.Order);

    private void Settle(Alarm alarm, int index)
    {
        while (index > 0 && Precedes(alarm, _heap[(index - 1) / 2]))
        {
            Place(_heap[(index - 1) / 2], index);
            index = (index - 1) / 2;
        }

        for (var child = 2 * index + 1; child < _heap.Count; child = 2 * index + 1)
        {
            if (child + 1 < _heap.Count && Precedes(_heap[child + 1], _heap[child]))
                child++;
            if (!Precedes(_heap[child], alarm))
                break;
            Place(_heap[child], index);
            index = child;
        }

        Place(alarm, index);
    }

    private void Place(Alarm alarm, int index)
    {
        _heap[index] = alarm;
        alarm.HeapIndex = index;
    }
}
