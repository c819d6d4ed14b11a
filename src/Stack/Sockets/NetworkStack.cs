using System.Net;
using System.Net.Sockets;
using Conformance.Stack.Ip;
using Conformance.Stack.Simulation;
using Conformance.Stack.Tcp;
using Conformance.Stack.Wire;

namespace Conformance.Stack.Sockets;

/// <summary>Our own TCP/IP on one Ethernet port, as the sockets of a simulated host.</summary>
internal sealed class NetworkStack : INetwork
{
    public NetworkStack(Simulator simulator, IEthernetPort port, IPAddress address, TcpSettings? settings = null)
    {
        Address = address;
        var ip = new IpLayer(simulator, port, Ipv4Address.From(address));
        Icmp = new IcmpLayer(ip);
        Tcp = new TcpLayer(simulator, ip, settings ?? new TcpSettings());
    }

    public IPAddress Address { get; }

    public IcmpLayer Icmp { get; }

    public TcpLayer Tcp { get; }

    public async ValueTask<Connection> ConnectAsync(IPEndPoint remote, IPEndPoint? local, CancellationToken cancellation)
    {
        if (remote.AddressFamily != AddressFamily.InterNetwork)
            throw new NetworkException(SocketError.AddressFamilyNotSupported);
        var socket = Tcp.Connect(new ConnectionKey(OwnPort(local), Ipv4Address.From(remote.Address), (ushort)remote.Port));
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

    public IListener Listen(IPEndPoint local) => Tcp.Listen(OwnPort(local));

    public ValueTask<IPAddress[]> ResolveAsync(string host, CancellationToken cancellation) =>
        IPAddress.TryParse(host, out var address) ? new([address]) : throw new NetworkException(SocketError.HostNotFound);

    private ushort OwnPort(IPEndPoint? local)
    {
        Tcp.Simulator.VerifyThread();
        return local is null || local.Address.Equals(IPAddress.Any) || local.Address.Equals(Address)
            ? (ushort)(local?.Port ?? 0)
            : throw new NetworkException(SocketError.AddressNotAvailable);
    }
}
