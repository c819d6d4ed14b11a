using System.Globalization;

namespace Conformance.Stack.Simulation;

/// <summary>An event loop on one thread with a virtual clock. The same seed gives the same run.</summary>
/// <remarks>
/// There is no synchronization context on purpose. Without one the runtime resumes an <c>await</c> on the thread that
/// completed it, even behind <c>ConfigureAwait(false)</c>, so library code such as <c>SslStream</c> stays inside the loop.
/// </remarks>
internal sealed class Simulator
{
    private readonly Queue<Action> _ready = new();
    private readonly TimerHeap _timers = new();
    private readonly LinkedList<Signal> _waiting = new();
    private readonly WallClockPacer? _pacer;
    private int _thread;
    private bool _running;
    private volatile Exception? _intrusion;

    /// <summary>With a <paramref name="pacer"/> it runs in real time, and is no longer repeatable.</summary>
    public Simulator(int seed, WallClockPacer? pacer = null)
    {
        (Seed, _pacer) = (seed, pacer);
        Random = new Random(seed);
        Clock = new VirtualClock(this, pacer?.StartedAt ?? new DateTimeOffset(2024, 2, 1, 12, 0, 0, TimeSpan.Zero));
    }

    public int Seed { get; }

    /// <summary>The only source of chance in a simulation.</summary>
    public Random Random { get; }

    public TimeProvider Clock { get; }

    /// <summary>Virtual time since the start.</summary>
    public TimeSpan Now { get; private set; }

    /// <summary>Ends a run that timers alone would keep alive for ever.</summary>
    public TimeSpan TimeLimit { get; init; } = TimeSpan.FromDays(7);

    /// <summary>Is added to the messages about a deadlock and about another thread.</summary>
    public string Advice { get; init; } = "";

    /// <summary>When the next event is due. Null if there is none.</summary>
    public TimeSpan? NextDue => _ready.Count > 0 ? Now : _timers.First?.Due;

    /// <summary>Runs events until <paramref name="main"/> completes.</summary>
    /// <exception cref="DeadlockException">Nothing can make it complete.</exception>
    public void Run(Func<Task> main)
    {
        if (_running)
            throw new InvalidOperationException("The simulation is already running.");
        var outer = SynchronizationContext.Current;
        SynchronizationContext.SetSynchronizationContext(null);
        (_thread, _running) = (Environment.CurrentManagedThreadId, true);
        try
        {
            Now = _pacer?.Elapsed ?? Now;
            var task = main();
            while (!task.IsCompleted)
                Step(TimeLimit);
            task.GetAwaiter().GetResult();
        }
        finally
        {
            _running = false;
            SynchronizationContext.SetSynchronizationContext(outer);
        }
    }

    public T Run<T>(Func<Task<T>> main)
    {
        Task<T>? result = null;
        Run(Task () => result = main());
        return result!.Result;
    }

    /// <summary>Makes the caller's thread the simulation's. This is for an owner that keeps threads apart with a lock.</summary>
    public void Adopt()
    {
        _thread = Environment.CurrentManagedThreadId;
        _intrusion = null;
    }

    /// <summary>Runs the events that are due by <paramref name="time"/>, and moves the clock there.</summary>
    public void RunUntil(TimeSpan time)
    {
        while (NextDue <= time)
            Step(TimeSpan.MaxValue);
        AdvanceTo(time);
    }

    /// <summary>Moves the clock towards <paramref name="time"/>, as far as it can go without an event.</summary>
    public void IdleUntil(TimeSpan time) => AdvanceTo(NextDue is { } due && due < time ? due : time);

    /// <summary>Throws unless the caller is on the simulation's thread.</summary>
    public void VerifyThread()
    {
        if (_thread != Environment.CurrentManagedThreadId && _thread != 0)
        {
            throw _intrusion = new InvalidOperationException(
                "The simulation was entered from another thread. Task.Run, Task.Yield, Task.Delay, SemaphoreSlim, channels "
                    + $"and awaiting one task twice all move work to the thread pool.{Advice}"
            );
        }
    }

    /// <summary>Runs an action after the current event, at the same virtual time.</summary>
    public void Post(Action action)
    {
        VerifyThread();
        _ready.Enqueue(action);
    }

    public void Schedule(Alarm alarm, TimeSpan due)
    {
        VerifyThread();
        _timers.Set(alarm, due < Now ? Now : due);
    }

    public void Unschedule(Alarm alarm) => _timers.Remove(alarm);

    public void BeginWait(LinkedListNode<Signal> waiter)
    {
        VerifyThread();
        _waiting.AddLast(waiter);
    }

    public void EndWait(LinkedListNode<Signal> waiter) => _waiting.Remove(waiter);

    private void Step(TimeSpan limit)
    {
        if (_intrusion is { } intrusion)
            throw intrusion;
        if (_ready.TryDequeue(out var action))
        {
            action();
            return;
        }

        if (_pacer?.Wait(_timers.First?.Due) is var (at, outside))
        {
            AdvanceTo(at);
            outside();
            return;
        }

        var alarm = _timers.First ?? throw Stuck("Deadlock: nothing can run and no timer is set");
        if (alarm.Due > limit)
            throw Stuck("The simulation reached its time limit");
        _timers.Remove(alarm);
        AdvanceTo(alarm.Due);
        alarm.Ring();
    }

    private void AdvanceTo(TimeSpan due) =>
        Now =
            _pacer is { HidesLateness: false } ? _pacer.Elapsed
            : due > Now ? due
            : Now;

    private DeadlockException Stuck(string why) =>
        new(
            string.Create(CultureInfo.InvariantCulture, $"{why} (at {Now.TotalSeconds:0.######} s, seed {Seed})."),
            [.. _waiting.Select(signal => signal.Describe())],
            Advice
        );
}
