using Conformance.Drivers.Native;
using Conformance.Stack.Ip;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;

namespace Conformance.Drivers.Links;

/// <summary>
/// A simulation in real time, on a thread of its own, whose link leads to a real device. The link's faults apply in both directions.
/// </summary>
internal sealed class Bridge : IDisposable
{
    private const int LargestRead = 68 * 1024;
    private const string NotConnected = "the link is not connected";

    private readonly WallClockPacer _pacer = new();
    private readonly List<CancellationTokenSource> _running = [];
    private readonly TaskCompletionSource _disposed = new();
    private readonly Lock _writing = new();
    private readonly Lazy<Task> _loop;
    private readonly Func<IFrameDevice> _open;
    private readonly IEthernetPort _outside;
    private volatile IFrameDevice? _device;
    private Thread? _reader;

    /// <summary>It owns <paramref name="device"/>, and cannot reconnect.</summary>
    public Bridge(IFrameDevice device, int seed, LinkFaults faults)
        : this(() => throw new IOException("the link cannot be opened again"), seed, faults) => Connect(device);

    /// <summary>It has no device until <see cref="Reconnect"/> is called.</summary>
    public Bridge(Func<IFrameDevice> open, int seed, LinkFaults faults)
    {
        _open = open;
        Simulator = new Simulator(seed, _pacer);
        Link = new EthernetLink(Simulator) { Faults = faults };
        _outside = Link.Attach();
        _outside.Receiver = Write;
        _loop = new Lazy<Task>(() =>
            Task.Factory.StartNew(RunLoop, default, TaskCreationOptions.LongRunning, TaskScheduler.Default)
        );
    }

    public Simulator Simulator { get; }

    public EthernetLink Link { get; }

    /// <summary>The OS's sockets, for work inside the simulation.</summary>
    public INetwork HostNetwork => field ??= new PacedNetwork(new NativeNetwork(), _pacer);

    /// <summary>Why the device has stopped working, if it has.</summary>
    public string? Failure { get; private set; } = NotConnected;

    /// <summary>
    /// Runs work inside the simulation, beside any other work that is under way there. Its token fires there when
    /// <paramref name="cancellation"/> does, or the device fails.
    /// </summary>
    /// <exception cref="IOException">The device has failed.</exception>
    public async Task<T> RunAsync<T>(Func<CancellationToken, Task<T>> work, CancellationToken cancellation)
    {
        // The caller must not go on on the simulation's thread.
        var done = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
        using var inside = new CancellationTokenSource();
        var loop = _loop.Value;
        _pacer.Post(() => _ = PerformAsync(work, inside, done));
        // The event may be reached only when the work is over.
        using var registration = cancellation.Register(() => _pacer.Post(() => _running.Find(running => running == inside)?.Cancel()));
        // The loop ends early only if one of the simulation's own events throws, and awaiting it then throws the same.
        await await Task.WhenAny(done.Task, loop);
        return await done.Task;
    }

    /// <summary>Opens the device anew, as after its other end has been restarted.</summary>
    /// <exception cref="IOException">It is not there.</exception>
    public void Reconnect()
    {
        Disconnect();
        Connect(_open());
    }

    public void Disconnect()
    {
        var device = _device;
        _device = null;
        _reader?.Join();
        lock (_writing)
            device?.Dispose();
        Failure ??= NotConnected;
    }

    public void Dispose()
    {
        Disconnect();
        if (_loop.IsValueCreated)
        {
            _pacer.Post(_disposed.SetResult);
            Task.WaitAny(_loop.Value);
        }

        _pacer.Dispose();
    }

    private async Task PerformAsync<T>(Func<CancellationToken, Task<T>> work, CancellationTokenSource inside, TaskCompletionSource<T> done)
    {
        _running.Add(inside);
        try
        {
            var result = Failure is null ? await work(inside.Token) : throw new IOException(Failure);
            _running.Remove(inside);
            done.SetResult(result);
        }
        catch (Exception error)
        {
            _running.Remove(inside);
            done.SetException(error is OperationCanceledException && Failure is not null ? new IOException(Failure) : error);
        }
    }

    private void RunLoop() => Simulator.Run(() => _disposed.Task);

    private void Connect(IFrameDevice device)
    {
        _device = device;
        Failure = null;
        _reader = new Thread(() => ReadAll(device)) { IsBackground = true, Name = "bridge" };
        _reader.Start();
    }

    private void Write(ReadOnlySpan<byte> frame)
    {
        lock (_writing)
        {
            var device = _device;
            try
            {
                device?.Write(frame);
            }
            catch (IOException error)
            {
                Fail(device!, error);
            }
        }
    }

    private void ReadAll(IFrameDevice device)
    {
        var buffer = new byte[LargestRead];
        try
        {
            while (_device == device)
            {
                if (device.Read(buffer) is > 0 and var length && !_pacer.IsFull && buffer[..length] is var frame)
                    _pacer.Post(() => _outside.Transmit(frame));
            }
        }
        catch (IOException error)
        {
            Fail(device, error);
        }
    }

    private void Fail(IFrameDevice device, IOException error) =>
        _pacer.Post(() =>
        {
            // The news may arrive only after the device has been replaced.
            if (_device != device)
                return;
            Failure ??= error.Message;
            foreach (var running in _running.ToList())
                _running.Find(other => other == running)?.Cancel();
        });
}
