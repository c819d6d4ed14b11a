using Conformance.Stack.Ip;
using Conformance.Stack.Simulation;

namespace Conformance.Drivers.Links;

/// <summary>A simulation in real time whose link leads to a real device. The link's faults apply in both directions.</summary>
internal sealed class Bridge : IDisposable
{
    private const int LargestRead = 68 * 1024;
    private const string NotConnected = "the link is not connected";

    private readonly WallClockPacer _pacer = new();
    private readonly Func<IFrameDevice> _open;
    private readonly IEthernetPort _outside;
    private volatile IFrameDevice? _device;
    private Thread? _reader;
    private CancellationTokenSource? _running;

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
    }

    public Simulator Simulator { get; }

    public EthernetLink Link { get; }

    /// <summary>Why the device has stopped working, if it has.</summary>
    public string? Failure { get; private set; } = NotConnected;

    /// <summary>Runs inside the simulation. Its token fires there when <paramref name="cancellation"/> does, or the device fails.</summary>
    /// <exception cref="IOException">The device has failed.</exception>
    public T Run<T>(Func<CancellationToken, Task<T>> main, CancellationToken cancellation)
    {
        using var inside = new CancellationTokenSource();
        _running = inside;
        // The event may be reached only in a later run, which it must then leave alone.
        using var registration = cancellation.Register(() => _pacer.Post(() => (_running == inside ? inside : null)?.Cancel()));
        try
        {
            return Failure is null ? Simulator.Run(() => main(inside.Token)) : throw new IOException(Failure);
        }
        catch (OperationCanceledException) when (Failure is not null)
        {
            throw new IOException(Failure);
        }
        finally
        {
            _running = null;
        }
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
        device?.Dispose();
        Failure ??= NotConnected;
    }

    public void Dispose()
    {
        Disconnect();
        _pacer.Dispose();
    }

    private void Connect(IFrameDevice device)
    {
        _device = device;
        Failure = null;
        _reader = new Thread(() => ReadAll(device)) { IsBackground = true, Name = "bridge" };
        _reader.Start();
    }

    private void Write(ReadOnlySpan<byte> frame)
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
            _running?.Cancel();
        });
}
