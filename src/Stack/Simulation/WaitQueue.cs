namespace Conformance.Stack.Simulation;

/// <summary>A <see cref="Signal"/> for any number of tasks. Each rechecks its own condition.</summary>
internal sealed class WaitQueue(Simulator simulator, string description)
{
    private readonly List<Signal> _waiting = [];

    public bool HasWaiters => _waiting.Count > 0;

    public async ValueTask WaitAsync(CancellationToken cancellation)
    {
        var signal = new Signal(simulator, () => description);
        _waiting.Add(signal);
        try
        {
            await signal.WaitAsync(cancellation);
        }
        finally
        {
            _waiting.Remove(signal);
        }
        cancellation.ThrowIfCancellationRequested();
    }

    public void WakeAll()
    {
        _waiting.ForEach(signal => signal.Set());
        _waiting.Clear();
    }
}
