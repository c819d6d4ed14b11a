namespace Conformance.Stack.Simulation;

/// <summary>Waits that work on the real clock and on a virtual one.</summary>
internal static class ClockExtensions
{
    /// <summary>Like <c>Task.Delay</c>, which resumes on the thread pool when cancelled and so would leave a simulation.</summary>
    public static async Task DelayAsync(this TimeProvider clock, TimeSpan delay, CancellationToken cancellation = default)
    {
        var done = new TaskCompletionSource();
        using var timer = clock.CreateTimer(_ => done.TrySetResult(), null, delay, Timeout.InfiniteTimeSpan);
        using var registration = cancellation.Register(() => done.TrySetCanceled(cancellation));
        await done.Task;
    }

    /// <summary>Whether <paramref name="task"/> ends within <paramref name="limit"/>. It keeps running if not.</summary>
    public static async Task<bool> EndsWithinAsync(this TimeProvider clock, Task task, TimeSpan limit, CancellationToken cancellation)
    {
        if (task.IsCompleted)
            return true;
        using var deadline = new Deadline(clock, limit, cancellation);
        await task.WaitAsync(deadline.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        cancellation.ThrowIfCancellationRequested();
        return task.IsCompleted;
    }
}
