using System.Buffers.Binary;
using System.Net.Sockets;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using Conformance.Stack.Ip;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;
using Conformance.Stack.Wire;

namespace Conformance.Stack.Tcp;

/// <summary>One host's TCP: its ports, and the way between segments and sockets.</summary>
internal sealed class TcpLayer
{
    private readonly SocketTable _sockets = new();
    private readonly Dictionary<ushort, TcpAcceptor> _listeners = [];
    private readonly Dictionary<ushort, int> _portUsers = [];
    private readonly byte[] _secret = new byte[16];
    private int _nextEphemeral;

    public TcpLayer(Simulator simulator, IpLayer ip, TcpSettings settings)
    {
        Simulator = simulator;
        Ip = ip;
        Settings = settings;
        Waits = new SocketWait.Pool(simulator);
        simulator.Random.NextBytes(_secret);
        _nextEphemeral = simulator.Random.Next(EphemeralPorts);
        ip.Register(IpProtocol.Tcp, Receive);
        ip.Icmp.ErrorReported += ReceiveError;
    }

    public Simulator Simulator { get; }

    public IpLayer Ip { get; }

    public TcpSettings Settings { get; }

    public SocketWait.Pool Waits { get; }

    /// <summary>The connections in any state but CLOSED.</summary>
    public IReadOnlyCollection<TcpSocket> Sockets => _sockets.All;

    public IEnumerable<ushort> ListeningPorts => _listeners.Keys;

    private int EphemeralPorts => 65536 - Settings.FirstEphemeralPort;

    /// <summary>Listens on a port, or on a free one if it is zero; on one address, or on all if it is null.</summary>
    public TcpAcceptor Listen(ushort port, Ipv4Address? address = null)
    {
        Simulator.VerifyThread();
        RequireOwn(address);
        if (_sockets.Count >= Settings.MaxConnections)
            throw new NetworkException(SocketError.NoBufferSpaceAvailable);
        if (port == 0)
            port = FreePort();
        if (_listeners.ContainsKey(port))
            throw new NetworkException(SocketError.AddressAlreadyInUse);
        return _listeners[port] = new TcpAcceptor(this, address, port);
    }

    /// <summary>Starts an active open. Without a local address IP chooses one, and without a port a free one is taken.</summary>
    public TcpSocket Connect(Ipv4Address remote, ushort remotePort, Ipv4Address? local = null, ushort localPort = 0)
    {
        Simulator.VerifyThread();
        RequireOwn(local);
        if (!Ip.IsUnicast(remote) || remotePort == 0 || (local is { IsLoopback: true } && !Ip.IsOwn(remote)))
            throw new NetworkException(SocketError.AddressNotAvailable);
        var source = Ip.SourceFor(remote) ?? throw new NetworkException(SocketError.NetworkUnreachable);
        var key = new ConnectionKey(local ?? source, localPort == 0 ? FreePort() : localPort, remote, remotePort);
        if (_sockets.Find(key) is not null)
            throw new NetworkException(SocketError.AddressAlreadyInUse);
        if (_sockets.Count >= Settings.MaxConnections)
            throw new NetworkException(SocketError.NoBufferSpaceAvailable);
        var socket = Add(key, null);
        socket.Pump();
        return socket;
    }

    /// <summary>Sends every segment that a connection has ready.</summary>
    public void Flush(TcpSocket socket)
    {
        var tcp = socket.Tcp;
        var retransmissions = tcp.Retransmissions;
        while (!tcp.IsQuiet(Simulator.Now) && tcp.TryDispatch(Simulator.Now, Ip.Payload, out var header, out var length))
            Send(socket.Key, ref header, length, socket);
        Ip.Counters[Counter.TcpRetransmitted] += tcp.Retransmissions - retransmissions;
    }

    public void Remove(ConnectionKey key)
    {
        _sockets.Remove(key);
        if (--_portUsers[key.LocalPort] == 0)
            _portUsers.Remove(key.LocalPort);
    }

    /// <inheritdoc cref="SocketTable.Expect"/>
    public void Expect(TcpSocket socket) => _sockets.Expect(socket);

    public void StopListening(ushort port) => _listeners.Remove(port);

    /// <summary>Closes every listener and resets every connection.</summary>
    public void AbortAll()
    {
        _listeners.Values.ToList().ForEach(listener => listener.Dispose());
        foreach (var socket in _sockets.All.ToList())
        {
            socket.Tcp.Abort();
            socket.Pump();
        }
    }

    /// <summary>Answers a segment that belongs to no connection (RFC 9293 section 3.10.7.1).</summary>
    public void Refuse(in ConnectionKey key, in TcpHeader header, int payloadLength)
    {
        if (TcpConnection.ResetFor(header, payloadLength) is not { Bits: not 0 } answer)
            return;
        var reset = new TcpHeader
        {
            Sequence = answer.Sequence,
            Acknowledgment = answer.Acknowledgment,
            Bits = answer.Bits,
        };
        Send(key, ref reset, 0, null);
    }

    private void RequireOwn(Ipv4Address? address)
    {
        if (address is { } given && !Ip.IsOwn(given))
            throw new NetworkException(SocketError.AddressNotAvailable);
    }

    private void Receive(in Ipv4Header ip, ReadOnlySpan<byte> segment)
    {
        var isValid = TcpHeader.TryRead(ip, segment, out var header, out var payload);
        Ip.Counters[isValid ? Counter.TcpReceived : Counter.TcpMalformed]++;
        if (!isValid)
            return;
        var key = new ConnectionKey(ip.Destination, header.DestinationPort, ip.Source, header.SourcePort);
        if (_sockets.Find(key) is { } socket)
            socket.Receive(header, payload);
        else
            ReceiveWithoutConnection(key, header, payload);
    }

    private void ReceiveWithoutConnection(in ConnectionKey key, in TcpHeader header, ReadOnlySpan<byte> payload)
    {
        var listener = _listeners.GetValueOrDefault(key.LocalPort);
        if (listener is null || !listener.Serves(key.Local) || header.Has(TcpBits.Ack | TcpBits.Rst))
            Refuse(key, header, payload.Length);
        else if (header.Has(TcpBits.Syn) && MakeRoom(listener))
            Add(key, listener).Receive(header, payload);
    }

    /// <summary>
    /// In a SYN flood the oldest half-open connection gives way, so that a real client still gets in (RFC 4987 section 3.4).
    /// </summary>
    private bool MakeRoom(TcpAcceptor listener)
    {
        if (listener.HasRoom && _sockets.Count < Settings.MaxConnections)
            return true;
        Ip.Counters[Counter.TcpSynDropped]++;
        return listener.TryDropOldest();
    }

    private void ReceiveError(SocketError error, in Ipv4Header packet, ReadOnlySpan<byte> start)
    {
        var key = new ConnectionKey(
            packet.Source,
            BinaryPrimitives.ReadUInt16BigEndian(start),
            packet.Destination,
            BinaryPrimitives.ReadUInt16BigEndian(start[2..])
        );
        if (packet.Protocol != IpProtocol.Tcp || _sockets.Find(key) is not { } socket)
            return;
        socket.Tcp.ReceiveError(error, BinaryPrimitives.ReadUInt32BigEndian(start[4..]));
        socket.Pump();
    }

    private TcpSocket Add(ConnectionKey key, TcpAcceptor? listener)
    {
        var connection = new TcpConnection(Settings, Settings.InitialSequence ?? InitialSequence(key), passive: listener is not null);
        _portUsers[key.LocalPort] = _portUsers.GetValueOrDefault(key.LocalPort) + 1;
        var socket = new TcpSocket(this, key, connection, listener);
        _sockets.Add(socket);
        return socket;
    }

    /// <summary>RFC 9293 section 3.4.1: a clock that ticks every 4 µs, plus a keyed hash of the connection's name.</summary>
    private uint InitialSequence(ConnectionKey key)
    {
        Span<byte> hash = stackalloc byte[HMACSHA256.HashSizeInBytes];
        HMACSHA256.HashData(
            _secret,
            MemoryMarshal.AsBytes<uint>([key.Local.Value, key.Remote.Value, (uint)(key.LocalPort << 16 | key.RemotePort)]),
            hash
        );
        return (uint)(Simulator.Now.Ticks / (4 * TimeSpan.TicksPerMicrosecond)) + BinaryPrimitives.ReadUInt32BigEndian(hash);
    }

    private void Send(in ConnectionKey key, ref TcpHeader header, int payloadLength, TcpSocket? socket)
    {
        header.SourcePort = key.LocalPort;
        header.DestinationPort = key.RemotePort;
        var length = header.Length + payloadLength;
        header.Write(key.Local, key.Remote, Ip.Payload[..length]);
        Ip.Counters[Counter.TcpSent]++;
        var packet = new Ipv4Header(key.Local, key.Remote, IpProtocol.Tcp);
        if (socket is not null)
        {
            packet.TimeToLive = socket.TimeToLive;
            packet.TypeOfService = socket.TypeOfService;
        }

        Ip.Send(ref packet, length);
    }

    private ushort FreePort()
    {
        for (var tries = 0; tries < EphemeralPorts; tries++)
        {
            _nextEphemeral = (_nextEphemeral + 1) % EphemeralPorts;
            var port = (ushort)(Settings.FirstEphemeralPort + _nextEphemeral);
            if (!_listeners.ContainsKey(port) && !_portUsers.ContainsKey(port))
                return port;
        }

        throw new NetworkException(SocketError.AddressNotAvailable);
    }
}
