namespace Conformance.Stack.Simulation;

/// <summary>A cancellation token that fires after a span without progress, or with an outer token.</summary>
internal sealed class Deadline : IDisposable
{
    private readonly CancellationTokenSource _source;
    private readonly CancellationTokenRegistration _link;
    private readonly CancellationToken _outer;
    private readonly TimeSpan _span;

    public Deadline(TimeProvider clock, TimeSpan span, CancellationToken outer)
    {
        (_span, _outer) = (span, outer);
        _source = new CancellationTokenSource(span, clock);
        _link = outer.Register(_source.Cancel);
    }

    public CancellationToken Token => _source.Token;

    /// <summary>The time ran out, as opposed to the outer token being cancelled.</summary>
    public bool Expired => _source.IsCancellationRequested && !_outer.IsCancellationRequested;

    /// <summary>Starts the span again, after progress.</summary>
    public void Renew() => _source.CancelAfter(_span);

    public void Dispose()
    {
        _link.Dispose();
        _source.Dispose();
    }
}
