namespace Conformance.Stack.Terminals;

/// <summary>Puts something back when it is disposed.</summary>
internal sealed class Undo(Action action) : IDisposable
{
    public void Dispose() => action();
}
