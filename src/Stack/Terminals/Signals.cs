namespace Conformance.Stack.Terminals;

/// <summary>The signals that a terminal sends to one process. On the OS they arrive on another thread.</summary>
/// <param name="terminate">Answers an interrupt that the program does not catch.</param>
internal sealed class Signals(Action terminate)
{
    private volatile Action? _onInterrupt;

    /// <summary>Answers the status key.</summary>
    public Action? OnStatus { get; set; }

    /// <summary>Takes Ctrl-C until the result is disposed.</summary>
    public IDisposable CatchInterrupt(Action handler)
    {
        (var before, _onInterrupt) = (_onInterrupt, handler);
        return new Undo(() => _onInterrupt = before);
    }

    public void Interrupt() => (_onInterrupt ?? terminate)();
}
