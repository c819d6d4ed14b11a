namespace Conformance.Stack.Simulation;

/// <summary>A reusable one-shot timer on the virtual clock. Setting it allocates nothing.</summary>
internal sealed class Alarm(Simulator simulator, Action ring)
{
    public TimeSpan Due { get; internal set; }

    public bool IsSet => HeapIndex >= 0;

    internal int HeapIndex { get; set; } = -1;

    public void SetAt(TimeSpan due) => simulator.Schedule(this, due);

    public void SetAfter(TimeSpan delay) => SetAt(simulator.Now + delay);

    public void Cancel() => simulator.Unschedule(this);

    internal void Ring() => ring();
}
