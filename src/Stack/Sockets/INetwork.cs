using System.Net;

namespace Conformance.Stack.Sockets;

/// <summary>The sockets that a program sees, from our stack or from the OS. Failures are <see cref="NetworkException"/>s.</summary>
internal interface INetwork
{
    /// <summary>Connects from <paramref name="local"/>, or from any address and port if that is null.</summary>
    ValueTask<Connection> ConnectAsync(IPEndPoint remote, IPEndPoint? local, CancellationToken cancellation);

    /// <summary>Listens on a port, or on a free one if it is zero.</summary>
    IListener Listen(IPEndPoint local);

    /// <summary>The addresses of a host name or an address literal. There is at least one.</summary>
    ValueTask<IPAddress[]> ResolveAsync(string host, CancellationToken cancellation);
}

/// <summary>A listening TCP port.</summary>
internal interface IListener : IDisposable
{
    IPEndPoint LocalEndPoint { get; }

    ValueTask<Connection> AcceptAsync(CancellationToken cancellation);
}
