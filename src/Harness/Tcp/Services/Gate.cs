using Conformance.Stack.Simulation;

namespace Conformance.Harness.Tcp.Services;

/// <summary>Lets one task at a time through, inside a simulation.</summary>
internal sealed class Gate
{
    private WaitQueue? _queue;
    private bool _isTaken;

    public async Task EnterAsync(Simulator simulator, CancellationToken cancellation)
    {
        _queue ??= new WaitQueue(simulator, "a scenario waits for its turn");
        while (_isTaken)
            await _queue.WaitAsync(cancellation);
        _isTaken = true;
    }

    public void Leave()
    {
        _isTaken = false;
        _queue?.WakeAll();
    }
}
