using System.Net.Sockets;
using Conformance.Drivers.Native;

namespace Conformance.Drivers.Links;

/// <summary>A wire on a loopback port, like QEMU's "-netdev socket,listen=". Everybody who connects hears everybody else.</summary>
internal sealed class QemuHub(int port) : IFrameDevice
{
    private const int MaxStations = 64;

    private static readonly TimeSpan PollTime = TimeSpan.FromMilliseconds(100);

    private readonly Socket _listener = LoopbackPort.Listen(port);
    private readonly Lock _lock = new();
    private readonly List<QemuSocket> _stations = [];
    private int _turn;

    public int Read(Span<byte> buffer)
    {
        List<Socket> ready = [_listener, .. _stations.Select(station => station.Socket)];
        Socket.Select(ready, null, null, PollTime);
        if (ready.Remove(_listener))
            Admit();
        if (ready.Count == 0)
            return 0;
        // In turn, so that a busy station does not shut the others out.
        _turn = (_turn + 1) % ready.Count;
        var sender = _stations.Single(station => station.Socket == ready[_turn]);
        try
        {
            var length = sender.Read(buffer);
            if (length > 0)
                Repeat(buffer[..length], sender);
            return length;
        }
        catch (IOException)
        {
            lock (_lock)
                _stations.Remove(sender);
            sender.Dispose();
            return 0;
        }
    }

    public void Write(ReadOnlySpan<byte> frame) => Repeat(frame, null);

    public void Dispose()
    {
        _listener.Dispose();
        _stations.ForEach(station => station.Dispose());
    }

    private void Admit()
    {
        try
        {
            var socket = _listener.Accept();
            lock (_lock)
            {
                if (_stations.Count < MaxStations)
                    _stations.Add(new QemuSocket(socket));
                else
                    socket.Dispose();
            }
        }
        catch (SocketException)
        {
            // It has left again.
        }
    }

    private void Repeat(ReadOnlySpan<byte> frame, QemuSocket? sender)
    {
        lock (_lock)
        {
            foreach (var station in _stations)
            {
                try
                {
                    // A station that does not keep up loses frames, and must not hold up the others.
                    if (station != sender && station.Socket.Poll(TimeSpan.Zero, SelectMode.SelectWrite))
                        station.Write(frame);
                }
                catch (IOException)
                {
                    // It is removed when its end is read.
                }
            }
        }
    }
}
