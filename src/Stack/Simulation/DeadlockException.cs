namespace Conformance.Stack.Simulation;

/// <summary>A simulation can make no progress. The message lists who waits for what.</summary>
public sealed class DeadlockException : Exception
{
    internal DeadlockException(string summary, IReadOnlyList<string> waits, string advice)
        : base(
            waits.Count == 0
                ? $"{summary} No socket is waiting, so the awaited task belongs to something outside the simulation.{advice}"
                : $"{summary} Waiting:\n  {string.Join("\n  ", waits)}{advice}"
        )
    { }
}
