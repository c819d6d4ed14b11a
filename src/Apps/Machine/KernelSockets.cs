using System.Net;
using System.Net.Sockets;
using Conformance.Drivers.Nics;
using Conformance.Stack;
using Conformance.Stack.Files;
using Conformance.Stack.Sockets;

namespace Conformance.Apps.Machine;

/// <summary>A running ktcp.</summary>
/// <param name="Stack">Its TCP/IP.</param>
/// <param name="Link">ne0, wd0, 3c0, slip or cslip.</param>
/// <param name="Nic">Null on a serial line.</param>
/// <param name="Stopping">Fires when it ends.</param>
internal sealed record Ktcp(NetworkStack Stack, string Link, Nic? Nic, CancellationToken Stopping);

/// <summary>The sockets of the machine's programs, which work only while ktcp runs.</summary>
internal sealed class KernelSockets(IFileSystem disk) : INetwork
{
    public Ktcp? Ktcp { get; set; }

    public Ktcp Running => Ktcp ?? throw new NetworkException(SocketError.NetworkDown);

    /// <summary>Hears of each connection that is refused.</summary>
    public Action<IPEndPoint>? OnRefused { get; set; }

    public async ValueTask<Connection> ConnectAsync(IPEndPoint remote, IPEndPoint? local, CancellationToken cancellation)
    {
        try
        {
            return await Running.Stack.ConnectAsync(remote, local, cancellation);
        }
        catch (NetworkException error) when (error.Error == SocketError.ConnectionRefused)
        {
            OnRefused?.Invoke(remote);
            throw;
        }
    }

    public IListener Listen(IPEndPoint local) => Running.Stack.Listen(local);

    public ValueTask<IPAddress[]> ResolveAsync(string host, CancellationToken cancellation) =>
        new([Find(host) ?? throw new NetworkException(SocketError.HostNotFound)]);

    public IPAddress? Find(string host) => HostsFile.Find(Distribution.Read(disk, Distribution.Hosts), host);
}
