using Conformance.Stack.Buffers;

namespace Conformance.Stack.Simulation;

/// <summary>A reusable one-shot timer on the virtual clock. Setting it allocates nothing.</summary>
internal sealed class Alarm(Simulator simulator, Action ring)
{
    private TimeSpan _due;

    public TimeSpan Due
    {
        get => _due;
        internal set => _due = value;
    }

    public bool IsSet => HeapIndex >= 0;

    internal int HeapIndex { get; set; } = -1;

    public void SetAt(TimeSpan due) => simulator.Schedule(this, due);

    public void SetAfter(TimeSpan delay) => SetAt(simulator.Now + delay);

    public void Cancel() => simulator.Unschedule(this);

    /// <summary>Fetches the alarm and its owner, which was made just before it. This is enough for a socket with its connection.</summary>
    internal void WarmUp() => Prefetch.Around(ref _due, bytesBefore: 768, bytesAfter: 0);

    internal void Ring() => ring();
}
