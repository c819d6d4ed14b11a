using System.Diagnostics;
using Conformance.Stack.Simulation;

namespace Conformance.Drivers.Links;

/// <summary>
/// The way into a simulation for users' code. Inside <see cref="Run"/> it stands open, because there is one thread. Otherwise it lets
/// one thread in at a time, runs the events on a thread of its own, and never runs users' code while anybody is inside.
/// </summary>
/// <param name="simulator">What it guards.</param>
/// <param name="isNetworkWaiting">Whether time has to pass for frames to get through, and nothing but time.</param>
internal sealed class SimulationGate(Simulator simulator, Func<bool> isNetworkWaiting)
{
    // Users' code that has just been woken gets this much real time to act, before the clock skips ahead.
    private static readonly TimeSpan Grace = TimeSpan.FromMilliseconds(2);
    private static readonly TimeSpan GraceBeforeSleep = TimeSpan.FromMilliseconds(10);
    private static readonly TimeSpan LongestWait = TimeSpan.FromHours(1);

    // A step this small changes nothing for that code, and the OS could not wait so briefly anyway.
    private static readonly TimeSpan SmallStep = TimeSpan.FromMilliseconds(1);

    // Not a Lock, because the thread of the events waits on it.
    private readonly object _lock = new();
    private volatile bool _isInRun;
    private volatile bool _wasShared;
    private bool _isPumping;
    private bool _isStopping;
    private long _startedAt;
    private TimeSpan _offset;
    private long _lastActivity;
    private int _undelivered;
    private int _sleepers;

    /// <summary>Any thread may come, as inside <see cref="RunAsync"/> and after it.</summary>
    public bool IsShared => _wasShared && !_isInRun;

    public TimeSpan Now
    {
        get
        {
            if (_isInRun)
                return simulator.Now;
            lock (_lock)
            {
                CatchUp();
                return simulator.Now;
            }
        }
    }

    /// <summary>What the clock should show: the real time since the start, and all that has been skipped.</summary>
    private TimeSpan PacedTime => _offset + Stopwatch.GetElapsedTime(_startedAt);

    public void Run(Func<Task> main)
    {
        lock (_lock)
        {
            RequireIdle();
            _isInRun = true;
        }

        try
        {
            simulator.Run(main);
        }
        finally
        {
            _isInRun = false;
        }
    }

    public async Task RunAsync(Func<Task> main)
    {
        lock (_lock)
        {
            RequireIdle();
            (_isPumping, _isStopping, _wasShared) = (true, false, true);
            (_startedAt, _offset) = (Stopwatch.GetTimestamp(), simulator.Now);
        }

        var pump = Task.Factory.StartNew(Pump, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        try
        {
            // The pump ends early only if an event throws, as when a capture cannot be written.
            await (await Task.WhenAny(main(), pump).ConfigureAwait(false)).ConfigureAwait(false);
        }
        finally
        {
            Enter(() => _isStopping = true);
            await pump.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ForceYielding);
        }
    }

    public void Enter(Action work) =>
        Enter(() =>
        {
            work();
            return true;
        });

    public T Enter<T>(Func<T> work)
    {
        if (_isInRun)
            return work();
        // What the work awaits has to go on inside, and not in the caller's context.
        var outer = SynchronizationContext.Current;
        SynchronizationContext.SetSynchronizationContext(null);
        try
        {
            lock (_lock)
            {
                simulator.Adopt();
                CatchUp();
                Stir();
                return work();
            }
        }
        finally
        {
            SynchronizationContext.SetSynchronizationContext(outer);
        }
    }

    /// <summary>Starts work inside. Its token fires inside, and the caller goes on outside.</summary>
    public ValueTask<T> EnterAsync<T>(Func<CancellationToken, ValueTask<T>> work, CancellationToken cancellation)
    {
        if (_isInRun)
            return work(cancellation);
        if (cancellation.IsCancellationRequested)
            return ValueTask.FromCanceled<T>(cancellation);
        // The work would otherwise go on in the caller's scheduler.
        if (TaskScheduler.Current != TaskScheduler.Default)
            return new(Task.Run(() => EnterAsync(work, cancellation).AsTask(), CancellationToken.None));
        var done = new TaskCompletionSource<T>();
        Enter(() => Begin(work, done, isAwaited: true, cancellation));
        return new(done.Task);
    }

    /// <summary>Blocks until the work is done. It needs no thread of the pool, which blocking callers may have used up.</summary>
    public T Wait<T>(Func<CancellationToken, ValueTask<T>> work)
    {
        if (!IsShared)
            throw new NotSupportedException("A blocking call would stop the simulation. Use the asynchronous method, or RunAsync.");
        if (TaskScheduler.Current != TaskScheduler.Default)
            return EnterAsync(work, CancellationToken.None).AsTask().GetAwaiter().GetResult();
        var done = new TaskCompletionSource<T>();
        Enter(() => Begin(work, done, isAwaited: false, CancellationToken.None));
        return done.Task.GetAwaiter().GetResult();
    }

    /// <summary>Unlike any other timer, this one asks for the time to pass, so the clock may skip to its end.</summary>
    public async ValueTask<bool> SleepAsync(TimeSpan delay, CancellationToken inside)
    {
        var weight = delay == Timeout.InfiniteTimeSpan ? 0 : 1;
        _sleepers += weight;
        try
        {
            await simulator.Clock.DelayAsync(delay, inside);
            return true;
        }
        finally
        {
            _sleepers -= weight;
        }
    }

    /// <summary>From inside: has users' code run where it cannot hold the simulation up.</summary>
    public void Deliver(Action news)
    {
        if (_isInRun)
        {
            news();
            return;
        }

        Interlocked.Increment(ref _undelivered);
        ThreadPool.QueueUserWorkItem(_ =>
        {
            Volatile.Write(ref _lastActivity, Stopwatch.GetTimestamp());
            Interlocked.Decrement(ref _undelivered);
            news();
        });
    }

    private void Begin<T>(
        Func<CancellationToken, ValueTask<T>> work,
        TaskCompletionSource<T> done,
        bool isAwaited,
        CancellationToken cancellation
    )
    {
        var inside = cancellation.CanBeCanceled ? new CancellationTokenSource() : null;
        var task = work(inside?.Token ?? CancellationToken.None).AsTask();
        void Finish() => _ = task.IsCanceled ? done.TrySetCanceled(cancellation) : done.TrySetFromTask(task);
        if (task.IsCompleted)
        {
            Finish();
            return;
        }

        var registration = cancellation.UnsafeRegister(_ => Cancel(inside!), null);
        task.ConfigureAwait(false).GetAwaiter().UnsafeOnCompleted(() =>
        {
            // Disposing it would wait for a callback that may be waiting for the lock.
            registration.Unregister();
            Volatile.Write(ref _lastActivity, Stopwatch.GetTimestamp());
            if (isAwaited)
                Deliver(Finish);
            else
                Finish();
        });
    }

    // It is an event, because cancelling may resume the work at once, and that must happen on the thread of the events.
    private void Cancel(CancellationTokenSource inside) => Enter(() => simulator.Post(inside.Cancel));

    private void RequireIdle()
    {
        if (_isInRun || _isPumping)
            throw new InvalidOperationException("The simulation is already running.");
    }

    private void CatchUp()
    {
        if (_isPumping)
            simulator.IdleUntil(PacedTime);
    }

    private void Stir()
    {
        Volatile.Write(ref _lastActivity, Stopwatch.GetTimestamp());
        if (_isPumping)
            Monitor.Pulse(_lock);
        else if (_wasShared)
            ThreadPool.QueueUserWorkItem(_ => Tidy());
    }

    /// <summary>After a run time stands still, but whoever waits on something that is closed or cancelled has to hear of it.</summary>
    private void Tidy()
    {
        lock (_lock)
        {
            if (_isInRun || _isPumping)
                return;
            simulator.Adopt();
            simulator.RunUntil(simulator.Now);
        }
    }

    private void Pump()
    {
        lock (_lock)
        {
            try
            {
                do
                {
                    simulator.Adopt();
                    simulator.RunUntil(PacedTime);
                } while (!_isStopping && WaitOrSkip());
                simulator.Adopt();
                simulator.RunUntil(simulator.Now);
            }
            finally
            {
                _isPumping = false;
            }
        }
    }

    /// <summary>Returns false when the run is over.</summary>
    private bool WaitOrSkip()
    {
        var left = (simulator.NextDue ?? TimeSpan.MaxValue) - PacedTime;
        TimeSpan? grace = isNetworkWaiting() ? Grace : _sleepers > 0 ? GraceBeforeSleep : null;
        var isQuiet = Volatile.Read(ref _undelivered) == 0 && Stopwatch.GetElapsedTime(Volatile.Read(ref _lastActivity)) >= grace;
        if (grace is null || simulator.NextDue is null)
        {
            Monitor.Wait(_lock, left < SmallStep ? SmallStep : left < LongestWait ? left : LongestWait);
        }
        else if (left <= SmallStep || isQuiet)
        {
            _offset += left > TimeSpan.Zero ? left : TimeSpan.Zero;
            // This lets in whoever is waiting at the gate.
            Monitor.Wait(_lock, TimeSpan.Zero);
        }
        else
        {
            Monitor.Wait(_lock, SmallStep);
        }

        return !_isStopping;
    }
}
