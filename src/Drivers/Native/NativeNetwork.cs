using System.Net;
using System.Net.Sockets;
using Conformance.Stack.Sockets;

namespace Conformance.Drivers.Native;

/// <summary>The OS's sockets behind the seam.</summary>
internal sealed class NativeNetwork : INetwork
{
    /// <summary>Fixed send and receive buffers for each connection. Without them the OS grows them to many megabytes.</summary>
    public int? BufferSize { get; init; }

    public async ValueTask<Connection> ConnectAsync(IPEndPoint remote, IPEndPoint? local, CancellationToken cancellation)
    {
        var socket = Open(remote.AddressFamily, local);
        try
        {
            await socket.ConnectAsync(remote, cancellation);
            return new NativeConnection(socket);
        }
        catch (Exception error)
        {
            socket.Dispose();
            throw Translate(error);
        }
    }

    public IListener Listen(IPEndPoint local)
    {
        var socket = Open(local.AddressFamily, local);
        try
        {
            socket.Listen();
            return new Listener(socket);
        }
        catch (SocketException error)
        {
            socket.Dispose();
            throw Translate(error);
        }
    }

    public async ValueTask<IPAddress[]> ResolveAsync(string host, CancellationToken cancellation)
    {
        try
        {
            var addresses = IPAddress.TryParse(host, out var literal) ? [literal] : await Dns.GetHostAddressesAsync(host, cancellation);
            return addresses.Length > 0 ? addresses : throw new NetworkException(SocketError.HostNotFound);
        }
        catch (Exception error) when (error is SocketException or ArgumentException)
        {
            throw new NetworkException(SocketError.HostNotFound);
        }
    }

    internal static Exception Translate(Exception error) =>
        error switch
        {
            SocketException socket => new NetworkException(socket.SocketErrorCode),
            ObjectDisposedException => new NetworkException(SocketError.OperationAborted),
            _ => error,
        };

    private Socket Open(AddressFamily family, IPEndPoint? local)
    {
        Socket? socket = null;
        try
        {
            socket = new Socket(family, SocketType.Stream, ProtocolType.Tcp);
            // Set before any data can arrive, and inherited by accepted sockets. The OS otherwise drops the urgent byte.
            socket.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.OutOfBandInline, true);
            if (BufferSize is { } size)
                (socket.ReceiveBufferSize, socket.SendBufferSize) = (size, size);
            if (IPAddress.IPv6Any.Equals(local?.Address))
                socket.DualMode = true;
            if (local is not null)
                socket.Bind(local);
            return socket;
        }
        catch (SocketException error)
        {
            socket?.Dispose();
            throw Translate(error);
        }
    }

    private sealed class Listener(Socket socket) : IListener
    {
        public IPEndPoint LocalEndPoint { get; } = (IPEndPoint)socket.LocalEndPoint!;

        public async ValueTask<Connection> AcceptAsync(CancellationToken cancellation)
        {
            try
            {
                return new NativeConnection(await socket.AcceptAsync(cancellation));
            }
            catch (Exception error) when (error is SocketException or ObjectDisposedException)
            {
                throw Translate(error);
            }
        }

        public void Dispose() => socket.Dispose();
    }
}
