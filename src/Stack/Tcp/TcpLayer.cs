using System.Net.Sockets;
using Conformance.Stack.Ip;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;
using Conformance.Stack.Wire;

namespace Conformance.Stack.Tcp;

/// <summary>What tells one connection of a host from another.</summary>
internal readonly record struct ConnectionKey(ushort LocalPort, Ipv4Address Remote, ushort RemotePort);

/// <summary>One host's TCP: its ports, and the way between segments and sockets.</summary>
internal sealed class TcpLayer
{
    private const int FirstEphemeralPort = 49152, EphemeralPorts = 65536 - FirstEphemeralPort;

    private readonly IpLayer _ip;
    private readonly Dictionary<ConnectionKey, TcpSocket> _sockets = [];
    private readonly Dictionary<ushort, TcpAcceptor> _listeners = [];
    private readonly Dictionary<ushort, int> _portUsers = [];
    private int _nextEphemeral;

    public TcpLayer(Simulator simulator, IpLayer ip, TcpSettings settings)
    {
        (Simulator, _ip, Settings) = (simulator, ip, settings);
        _nextEphemeral = simulator.Random.Next(EphemeralPorts);
        ip.Register(IpProtocol.Tcp, Receive);
    }

    public Simulator Simulator { get; }

    public TcpSettings Settings { get; }

    public Ipv4Address Address => _ip.Address;

    /// <summary>Connections in any state but CLOSED.</summary>
    public int ConnectionCount => _sockets.Count;

    /// <summary>Listens on a port, or on a free one if it is zero.</summary>
    public TcpAcceptor Listen(ushort port)
    {
        port = port == 0 ? FreePort() : port;
        return _listeners.ContainsKey(port)
            ? throw new NetworkException(SocketError.AddressAlreadyInUse)
            : _listeners[port] = new TcpAcceptor(this, port);
    }

    /// <summary>Starts an active open, from a free port if the key's is zero.</summary>
    public TcpSocket Connect(ConnectionKey key)
    {
        key = key.LocalPort == 0 ? key with { LocalPort = FreePort() } : key;
        if (_sockets.ContainsKey(key))
            throw new NetworkException(SocketError.AddressAlreadyInUse);
        if (_sockets.Count >= Settings.MaxConnections)
            throw new NetworkException(SocketError.NoBufferSpaceAvailable);
        var socket = Add(key, null);
        socket.Pump();
        return socket;
    }

    /// <summary>Sends every segment that a connection has ready.</summary>
    public void Flush(in ConnectionKey key, TcpConnection connection)
    {
        while (connection.TryDispatch(Simulator.Now, _ip.Payload, out var header, out var length))
            Send(key, header, length);
    }

    public void Remove(ConnectionKey key)
    {
        _sockets.Remove(key);
        if (--_portUsers[key.LocalPort] == 0)
            _portUsers.Remove(key.LocalPort);
    }

    public void StopListening(ushort port) => _listeners.Remove(port);

    private void Receive(in Ipv4Header ip, ReadOnlySpan<byte> segment)
    {
        if (!TcpHeader.TryRead(ip, segment, out var header, out var payload))
            return;
        var key = new ConnectionKey(header.DestinationPort, ip.Source, header.SourcePort);
        if (_sockets.TryGetValue(key, out var socket))
        {
            socket.Receive(header, payload);
        }
        else if (_listeners.TryGetValue(key.LocalPort, out var listener) && !header.Has(TcpBits.Ack | TcpBits.Rst))
        {
            if (header.Has(TcpBits.Syn) && listener.HasRoom && _sockets.Count < Settings.MaxConnections)
                Add(key, listener).Receive(header, payload);
        }
        else if (TcpConnection.ResetFor(header, payload.Length) is { } reset)
        {
            Send(key, reset, 0);
        }
    }

    private TcpSocket Add(ConnectionKey key, TcpAcceptor? listener)
    {
        var connection = new TcpConnection(Settings, (uint)Simulator.Random.NextInt64(1L << 32), passive: listener is not null);
        _portUsers[key.LocalPort] = _portUsers.GetValueOrDefault(key.LocalPort) + 1;
        return _sockets[key] = new TcpSocket(this, key, connection, listener);
    }

    private void Send(in ConnectionKey key, TcpHeader header, int payloadLength)
    {
        (header.SourcePort, header.DestinationPort) = (key.LocalPort, key.RemotePort);
        header.Write(Address, key.Remote, _ip.Payload[..(header.Length + payloadLength)]);
        _ip.Send(key.Remote, IpProtocol.Tcp, header.Length + payloadLength);
    }

    private ushort FreePort()
    {
        for (var tries = 0; tries < EphemeralPorts; tries++)
        {
            _nextEphemeral = (_nextEphemeral + 1) % EphemeralPorts;
            var port = (ushort)(FirstEphemeralPort + _nextEphemeral);
            if (!_listeners.ContainsKey(port) && !_portUsers.ContainsKey(port))
                return port;
        }

        throw new NetworkException(SocketError.AddressNotAvailable);
    }
}
