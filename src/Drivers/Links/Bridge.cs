using Conformance.Stack.Ip;
using Conformance.Stack.Simulation;

namespace Conformance.Drivers.Links;

/// <summary>A simulation in real time whose link leads to a real device. The link's faults apply in both directions.</summary>
internal sealed class Bridge : IDisposable
{
    private const int LargestRead = 68 * 1024;

    private readonly WallClockPacer _pacer = new();
    private readonly IFrameDevice _device;
    private readonly IEthernetPort _outside;
    private readonly Thread _reader;
    private volatile bool _disposed;
    private CancellationTokenSource? _running;

    /// <summary>It owns <paramref name="device"/>.</summary>
    public Bridge(IFrameDevice device, int seed, LinkFaults faults)
    {
        _device = device;
        Simulator = new Simulator(seed, _pacer);
        Link = new EthernetLink(Simulator) { Faults = faults };
        _outside = Link.Attach();
        _outside.Receiver = Write;
        _reader = new Thread(ReadAll) { IsBackground = true, Name = "bridge" };
        _reader.Start();
    }

    public Simulator Simulator { get; }

    public EthernetLink Link { get; }

    /// <summary>Why the device has stopped working, if it has.</summary>
    public string? Failure { get; private set; }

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

    public void Dispose()
    {
        _disposed = true;
        _reader.Join();
        _device.Dispose();
        _pacer.Dispose();
    }

    private void Write(ReadOnlySpan<byte> frame)
    {
        try
        {
            _device.Write(frame);
        }
        catch (IOException error)
        {
            Fail(error);
        }
    }

    private void ReadAll()
    {
        var buffer = new byte[LargestRead];
        try
        {
            while (!_disposed)
            {
                if (_device.Read(buffer) is > 0 and var length && !_pacer.IsFull && buffer[..length] is var frame)
                    _pacer.Post(() => _outside.Transmit(frame));
            }
        }
        catch (IOException error)
        {
            Fail(error);
        }
    }

    private void Fail(IOException error) =>
        _pacer.Post(() =>
        {
            Failure ??= error.Message;
            _running?.Cancel();
        });
}
