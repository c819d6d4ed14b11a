using System.Buffers.Binary;
using System.Net.Sockets;
using Conformance.Stack.Ip;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;
using Conformance.Stack.Wire;

namespace Conformance.Stack.Udp;

/// <summary>One host's UDP ports (RFC 768).</summary>
internal sealed class UdpLayer
{
    private const int FirstEphemeralPort = 49152;

    private readonly Simulator _simulator;
    private readonly IpLayer _ip;
    private readonly Dictionary<ushort, UdpSocket> _sockets = [];

    public UdpLayer(Simulator simulator, IpLayer ip)
    {
        (_simulator, _ip) = (simulator, ip);
        ip.Register(IpProtocol.Udp, Receive);
        ip.Icmp.ErrorReported += (error, in packet, start) =>
        {
            if (packet.Protocol == IpProtocol.Udp)
                _sockets.GetValueOrDefault(BinaryPrimitives.ReadUInt16BigEndian(start))?.Fail(error);
        };
    }

    /// <summary>Opens a port, or a free one if it is zero.</summary>
    public UdpSocket Bind(ushort port)
    {
        _simulator.VerifyThread();
        port =
            port != 0
                ? port
                : (ushort)
                    Enumerable
                        .Range(FirstEphemeralPort, 65536 - FirstEphemeralPort)
                        .FirstOrDefault(free => !_sockets.ContainsKey((ushort)free));
        return port == 0 || _sockets.ContainsKey(port)
            ? throw new NetworkException(SocketError.AddressAlreadyInUse)
            : _sockets[port] = new UdpSocket(_simulator, this, port);
    }

    public void CloseAll() => _sockets.Values.ToList().ForEach(socket => socket.Dispose());

    public void Unbind(ushort port) => _sockets.Remove(port);

    public void Send(UdpHeader header, Ipv4Address destination, ReadOnlySpan<byte> data)
    {
        _simulator.VerifyThread();
        if (UdpHeader.Length + data.Length > Ipv4Header.MaxPayload)
            throw new NetworkException(SocketError.MessageSize);
        var source = _ip.SourceFor(destination) ?? throw new NetworkException(SocketError.NetworkUnreachable);
        var datagram = _ip.Payload[..(UdpHeader.Length + data.Length)];
        data.CopyTo(datagram[UdpHeader.Length..]);
        header.Write(source, destination, datagram);
        _ip.Counters[Counter.UdpSent]++;
        _ip.Send(new Ipv4Header(source, destination, IpProtocol.Udp), datagram.Length);
    }

    private void Receive(in Ipv4Header ip, ReadOnlySpan<byte> datagram)
    {
        var isValid = UdpHeader.TryRead(ip, datagram, out var header, out var payload);
        var socket = isValid ? _sockets.GetValueOrDefault(header.DestinationPort) : null;
        _ip.Counters[socket?.TryQueue(ip.Source, header.SourcePort, payload) == true ? Counter.UdpReceived : Counter.UdpDropped]++;
        if (isValid && socket is null)
            _ip.Icmp.Complain(IcmpType.Unreachable, IcmpHeader.PortUnreachable, ip, datagram);
    }
}
