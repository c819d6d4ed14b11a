using System.Net;
using System.Net.Sockets;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;
using Conformance.Stack.Wire;

namespace Conformance.Stack.Tcp;

/// <summary>A listening port, with the connections that nobody has accepted yet.</summary>
internal sealed class TcpAcceptor : IListener
{
    private readonly TcpLayer _layer;
    private readonly Ipv4Address? _address;
    private readonly List<TcpSocket> _opening = [];
    private readonly Queue<TcpSocket> _ready = new();
    private readonly Signal _arrival;
    private bool _disposed;

    public TcpAcceptor(TcpLayer layer, Ipv4Address? address, ushort port)
    {
        _layer = layer;
        _address = address;
        LocalEndPoint = new IPEndPoint((address ?? layer.Ip.Address).ToIPAddress(), port);
        _arrival = new Signal(layer.Simulator, () => $"{LocalEndPoint} waits for a connection");
    }

    public IPEndPoint LocalEndPoint { get; }

    public bool HasRoom => _opening.Count + _ready.Count < _layer.Settings.Backlog;

    /// <summary>Turns Nagle's algorithm off for the connections that it accepts.</summary>
    public bool NoDelay { get; set; }

    public bool Serves(Ipv4Address local) => _address is null || _address == local;

    public async ValueTask<Connection> AcceptAsync(CancellationToken cancellation)
    {
        _layer.Simulator.VerifyThread();
        while (_ready.Count == 0 && !_disposed)
            await _arrival.WaitAsync(cancellation);
        return _disposed ? throw new NetworkException(SocketError.OperationAborted) : _ready.Dequeue();
    }

    public void Opening(TcpSocket socket)
    {
        socket.Tcp.NoDelay |= NoDelay;
        _opening.Add(socket);
    }

    /// <summary>Forgets the oldest half-open connection, without a word to an address that is probably forged.</summary>
    public bool TryDropOldest()
    {
        if (_opening is not [var oldest, ..])
            return false;
        oldest.Tcp.Forget();
        oldest.Pump();
        return true;
    }

    /// <summary>The handshake is over, for better or worse.</summary>
    public void Opened(TcpSocket socket)
    {
        _opening.Remove(socket);
        if (socket.State == TcpState.Closed)
            return;
        _ready.Enqueue(socket);
        _arrival.Set();
    }

    public void Dispose()
    {
        if (_disposed)
            return;
        _layer.Simulator.VerifyThread();
        _disposed = true;
        _layer.StopListening((ushort)LocalEndPoint.Port);
        foreach (var socket in _opening.Concat(_ready).ToList())
            socket.Abort();
        _ready.Clear();
        _arrival.Set();
    }
}
