using Conformance.Stack.Simulation;

namespace Conformance.Drivers.Links;

/// <summary>Has tasks inside a simulation take turns at something that only one can wait for, as the OS does for a socket.</summary>
internal sealed class Turnstile(Simulator simulator, string description)
{
    private readonly WaitQueue _queue = new(simulator, description);
    private bool _isTaken;

    public async ValueTask<T> PassAsync<T>(Func<CancellationToken, ValueTask<T>> work, CancellationToken cancellation)
    {
        while (_isTaken)
            await _queue.WaitAsync(cancellation);
        _isTaken = true;
        try
        {
            return await work(cancellation);
        }
        finally
        {
            _isTaken = false;
            _queue.WakeAll();
        }
    }
}
