using System.Net;
using System.Net.Sockets;
using Conformance.Stack.Ip;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;
using Conformance.Stack.Tcp;
using Conformance.Stack.Udp;
using Conformance.Stack.Wire;

namespace Conformance.Stack;

/// <summary>Our own TCP/IP on one Ethernet port, as the sockets of a simulated host.</summary>
internal sealed class NetworkStack : INetwork
{
    public NetworkStack(Simulator simulator, IEthernetPort port, IPAddress address, TcpSettings? tcp = null, IpSettings? ip = null)
    {
        Address = address;
        Ip = new IpLayer(simulator, port, Ipv4Address.From(address), ip ?? new IpSettings());
        Tcp = new TcpLayer(simulator, Ip, tcp ?? new TcpSettings());
        Udp = new UdpLayer(simulator, Ip);
    }

    public IPAddress Address { get; }

    public IpLayer Ip { get; }

    public TcpLayer Tcp { get; }

    public UdpLayer Udp { get; }

    public async ValueTask<Connection> ConnectAsync(IPEndPoint remote, IPEndPoint? local, CancellationToken cancellation)
    {
        var socket = Tcp.Connect(Specific(remote) ?? default, (ushort)remote.Port, Specific(local), (ushort)(local?.Port ?? 0));
        socket.Tcp.NoDelay = true;
        try
        {
            await socket.OpenedAsync(cancellation);
            return socket;
        }
        catch
        {
            socket.Abort();
            throw;
        }
    }

    public IListener Listen(IPEndPoint local)
    {
        var listener = Tcp.Listen((ushort)local.Port, Specific(local));
        listener.NoDelay = true;
        return listener;
    }

    public ValueTask<IPAddress[]> ResolveAsync(string host, CancellationToken cancellation) =>
        IPAddress.TryParse(host == "localhost" ? "127.0.0.1" : host, out var address)
            ? new([address])
            : throw new NetworkException(SocketError.HostNotFound);

    private static Ipv4Address? Specific(IPEndPoint? endPoint) =>
        endPoint is null || endPoint.Address.Equals(IPAddress.Any) ? null
        : endPoint.AddressFamily == AddressFamily.InterNetwork ? Ipv4Address.From(endPoint.Address)
        : throw new NetworkException(SocketError.AddressFamilyNotSupported);
}
