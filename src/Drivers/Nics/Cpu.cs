using Conformance.Stack.Simulation;

namespace Conformance.Drivers.Nics;

/// <summary>A processor's speed.</summary>
/// <param name="Name">As the manuals write it.</param>
/// <param name="Slowness">How many times as long as a 386/20 it takes.</param>
/// <param name="BusByte">The microseconds to move a byte to or from a 16-bit card, which the bus decides and not the clock.</param>
internal sealed record CpuModel(string Name, double Slowness, double BusByte)
{
    public static IReadOnlyList<CpuModel> All { get; } = [new("PC/XT", 6, 2), new("386/20", 1, 0.6), new("386/25", 0.8, 0.6)];

    /// <summary>Case and punctuation make no difference, and "xt" will do.</summary>
    public static CpuModel? Find(string name)
    {
        static string Bare(string text) =>
            string.Concat(text.Where(char.IsAsciiLetterOrDigit)).ToUpperInvariant().Replace("PC", "", StringComparison.Ordinal);
        return All.FirstOrDefault(model => Bare(model.Name) == Bare(name));
    }
}

/// <summary>
/// Does work in virtual time, one thing after another, with interrupts ahead of the rest. Without a model, work takes no time.
/// </summary>
internal sealed class Cpu
{
    // Microseconds on a 386/20. They are a calibration and no measurement: with them httpd serves the 27 kB/s that the manual reports.
    // The cost of a byte stands for the checksum, the copies and the disk together.
    private const double PerFrame = 2000,
        PerByte = 23,
        PerCopiedByte = 0.2,
        PerInterrupt = 40;

    private readonly Simulator _simulator;
    private readonly CpuModel? _model;
    private readonly Queue<Work> _interrupts = new(),
        _tasks = new();
    private readonly Alarm _alarm;
    private Queue<Work>? _running;

    public Cpu(Simulator simulator, CpuModel? model) => (_simulator, _model, _alarm) = (simulator, model, new Alarm(simulator, Finish));

    /// <summary>The work that waits, outside interrupts.</summary>
    public int Backlog => _tasks.Count;

    /// <summary>What takes a 386/20 so many microseconds.</summary>
    public TimeSpan Scaled(double microseconds) => TimeSpan.FromMicroseconds(microseconds * (_model?.Slowness ?? 0));

    /// <summary>ktcp and the program above it, for one frame.</summary>
    public TimeSpan ProtocolCost(int bytes) => Scaled(PerFrame + PerByte * bytes);

    public TimeSpan CopyCost(int bytes) => Scaled(PerCopiedByte * bytes);

    public TimeSpan BusCost(int bytes, bool isNarrow) => TimeSpan.FromMicroseconds(bytes * (_model?.BusByte ?? 0) * (isNarrow ? 2 : 1));

    public void Run(TimeSpan cost, Action done) => Add(_tasks, cost, done);

    public void Interrupt(TimeSpan cost, Action done) => Add(_interrupts, cost + Scaled(PerInterrupt), done);

    private void Add(Queue<Work> queue, TimeSpan cost, Action done)
    {
        if (_model is null)
        {
            done();
            return;
        }
        queue.Enqueue(new Work(done) { Left = cost });
        if (_running == _tasks && queue == _interrupts)
            (_tasks.Peek().Left, _running) = (_alarm.Due - _simulator.Now, null);
        if (_running is null)
            StartNext();
    }

    private void StartNext()
    {
        _running =
            _interrupts.Count > 0 ? _interrupts
            : _tasks.Count > 0 ? _tasks
            : null;
        if (_running is not null)
            _alarm.SetAfter(_running.Peek().Left);
    }

    private void Finish()
    {
        var work = _running!.Dequeue();
        StartNext();
        work.Done();
    }

    private sealed record Work(Action Done)
    {
        public TimeSpan Left { get; set; }
    }
}
