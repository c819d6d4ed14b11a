using System.Collections.Concurrent;
using System.Diagnostics;

namespace Conformance.Stack.Simulation;

/// <summary>Ties a simulation to the real world: its clock follows the wall's, and other threads can hand it events.</summary>
internal sealed class WallClockPacer : IDisposable
{
    private const int MaxQueued = 4096;

    private readonly BlockingCollection<(TimeSpan At, Action Event)> _inbox = [];
    private readonly long _start = Stopwatch.GetTimestamp();
    private (TimeSpan At, Action Event)? _held;

    public DateTimeOffset StartedAt { get; } = DateTimeOffset.UtcNow;

    public TimeSpan Elapsed => Stopwatch.GetElapsedTime(_start);

    /// <summary>
    /// Whether the simulation's clock shows when each event was due, and not when it ran. A model that counts microseconds needs that,
    /// because the OS wakes us only about once a millisecond. A judge of another stack's timing needs the truth.
    /// </summary>
    public bool HidesLateness { get; init; }

    /// <summary>Whether the simulation is so far behind that a frame should be dropped and not queued.</summary>
    public bool IsFull => _inbox.Count >= MaxQueued;

    /// <summary>From any thread: runs an action inside the simulation.</summary>
    public void Post(Action action) => _inbox.Add((Elapsed, action));

    /// <summary>From inside: awaits something of the real world, and goes on inside.</summary>
    public async ValueTask<T> EnterAsync<T>(ValueTask<T> outside)
    {
        if (outside.IsCompleted)
            return await outside;
        var task = outside.AsTask();
        await ReturnAfter(task);
        return await task;
    }

    /// <inheritdoc cref="EnterAsync{T}"/>
    public async ValueTask EnterAsync(ValueTask outside)
    {
        var task = outside.AsTask();
        await (task.IsCompleted ? task : ReturnAfter(task));
        await task;
    }

    /// <summary>The next event from outside that came before <paramref name="due"/>, or null once that time has come.</summary>
    public (TimeSpan At, Action Event)? Wait(TimeSpan? due)
    {
        while (_held is null)
        {
            var left = due is { } limit
                ? (int)Math.Clamp(Math.Ceiling((limit - Elapsed).TotalMilliseconds), 0, int.MaxValue)
                : Timeout.Infinite;
            if (_inbox.TryTake(out var next, left))
                _held = next;
            else if (left == 0)
                return null;
        }

        if (_held.Value.At > due)
            return null;
        (var held, _held) = (_held, null);
        return held;
    }

    public void Dispose() => _inbox.Dispose();

    private Task ReturnAfter(Task outside)
    {
        var inside = new TaskCompletionSource();
        outside.ConfigureAwait(false).GetAwaiter().UnsafeOnCompleted(() => Post(inside.SetResult));
        return inside.Task;
    }
}
