using System.Threading.Tasks.Sources;

namespace Conformance.Stack.Simulation;

/// <summary>A reusable wait for one task, which a deadlock report can describe. The waiter rechecks its own condition.</summary>
internal sealed class Signal : IValueTaskSource
{
    private readonly Simulator _simulator;
    private readonly LinkedListNode<Signal> _node;
    private readonly Action _resume;
    private ManualResetValueTaskSourceCore<bool> _source;
    private CancellationTokenRegistration _cancellation;
    private bool _busy;

    public Signal(Simulator simulator, Func<string> describe)
    {
        _simulator = simulator;
        _node = new LinkedListNode<Signal>(this);
        _resume = Resume;
        Describe = describe;
    }

    public Func<string> Describe { get; }

    /// <summary>Completes at the next <see cref="Set"/> or at cancellation. Throws only if already cancelled.</summary>
    public ValueTask WaitAsync(CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        if (_busy)
            throw new InvalidOperationException($"Two tasks wait at once: {Describe()}.");
        _simulator.BeginWait(_node);
        _busy = true;
        _source.Reset();
        _cancellation = cancellation.UnsafeRegister(signal => ((Signal)signal!).Set(), this);
        return new ValueTask(this, _source.Version);
    }

    /// <summary>Wakes the waiter after the current event, so that a program never runs inside protocol code.</summary>
    public void Set()
    {
        if (!_busy || _node.List is null)
            return;
        _simulator.Post(_resume);
        _simulator.EndWait(_node);
    }

    void IValueTaskSource.GetResult(short token) => _source.GetResult(token);

    ValueTaskSourceStatus IValueTaskSource.GetStatus(short token) => _source.GetStatus(token);

    void IValueTaskSource.OnCompleted(Action<object?> continuation, object? state, short token, ValueTaskSourceOnCompletedFlags flags) =>
        _source.OnCompleted(continuation, state, token, flags);

    private void Resume()
    {
        _cancellation.Dispose();
        _busy = false;
        _source.SetResult(true);
    }
}
