using Conformance.Stack.Ip;
using Conformance.Stack.Simulation;

namespace Conformance.Drivers.Links;

/// <summary>Joins a simulated link to a real device. When the other end goes away the cable is only unplugged, until it is back.</summary>
internal sealed class Cable : IDisposable
{
    private const int LargestRead = 68 * 1024;

    private static readonly TimeSpan RetryTime = TimeSpan.FromMilliseconds(200);

    private readonly Func<IFrameDevice> _open;
    private readonly Lock _lock = new();
    private IFrameDevice? _device;
    private Thread? _reader;
    private volatile bool _isDisposed;

    /// <param name="open">Opens the device.</param>
    /// <param name="patience">How long to wait for an other end that is still starting.</param>
    /// <exception cref="IOException">It is not there.</exception>
    public Cable(Func<IFrameDevice> open, TimeSpan patience)
    {
        _open = open;
        for (var waited = TimeSpan.Zero; waited < patience && !TryPlugIn(); waited += RetryTime)
            Thread.Sleep(RetryTime);
        _device ??= open();
    }

    /// <summary>Starts to carry frames. <paramref name="report"/> is called inside the simulation.</summary>
    public void Join(IEthernetPort port, WallClockPacer pacer, Action<string> report)
    {
        port.Receiver = Write;
        _reader = new Thread(() => ReadAll(port, pacer, news => pacer.Post(() => report(news)))) { IsBackground = true, Name = "cable" };
        _reader.Start();
    }

    public void Dispose()
    {
        _isDisposed = true;
        _reader?.Join();
        Unplug();
    }

    private void ReadAll(IEthernetPort port, WallClockPacer pacer, Action<string> report)
    {
        var buffer = new byte[LargestRead];
        while (!_isDisposed)
        {
            try
            {
                if (_device is null)
                {
                    Thread.Sleep(RetryTime);
                    if (TryPlugIn())
                        report("the link is back");
                }
                else if (_device.Read(buffer) is > 0 and var length && !pacer.IsFull)
                {
                    var frame = buffer[..length];
                    pacer.Post(() => port.Transmit(frame));
                }
            }
            catch (IOException error)
            {
                Unplug();
                report($"the link is down: {error.Message}");
            }
        }
    }

    private void Write(ReadOnlySpan<byte> frame)
    {
        try
        {
            lock (_lock)
                _device?.Write(frame);
        }
        catch (IOException)
        {
            // The frame is lost. If the device has gone, reading will show that.
        }
    }

    private bool TryPlugIn()
    {
        try
        {
            var device = _open();
            lock (_lock)
                _device = device;
            return true;
        }
        catch (IOException)
        {
            return false;
        }
    }

    private void Unplug()
    {
        lock (_lock)
        {
            _device?.Dispose();
            _device = null;
        }
    }
}
