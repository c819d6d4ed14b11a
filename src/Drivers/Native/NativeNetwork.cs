using System.Net;
using System.Net.Sockets;
using Conformance.Stack.Sockets;

namespace Conformance.Drivers.Native;

/// <summary>The OS's sockets behind the seam.</summary>
internal sealed class NativeNetwork : INetwork
{
    /// <summary>Fixed send and receive buffers for each connection. Without them the OS grows them to many megabytes.</summary>
    public int? BufferSize { get; init; }

    /// <summary>
    /// For a program that does one thing at a time: how long a connect or a read may block before it yields. A wait that never yields
    /// needs no continuation compiled, and those are half of what a short run compiles.
    /// </summary>
    public TimeSpan MayBlock { get; init; }

    /// <summary>Loads the runtime's sockets and timers.</summary>
    public static void WarmUp()
    {
        if (!Socket.OSSupportsIPv4)
            return;
        using var socket = new Socket(IPAddress.Parse("127.0.0.1").AddressFamily, SocketType.Stream, ProtocolType.Tcp);
        using var operation = new SocketAsyncEventArgs();
        ThreadPool.QueueUserWorkItem(_ => new CancellationTokenSource(TimeSpan.FromMinutes(1)).Dispose());
    }

    public async ValueTask<Connection> ConnectAsync(IPEndPoint remote, IPEndPoint? local, CancellationToken cancellation)
    {
        var socket = Open(remote.AddressFamily, local);
        try
        {
            var connecting = socket.ConnectAsync(remote, cancellation).AsTask();
            SpinWait.SpinUntil(() => connecting.IsCompleted, MayBlock);
            await connecting;
            return new NativeConnection(socket) { MayBlock = MayBlock };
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
            var addresses = IPAddress.TryParse(host, out var literal) ? [literal] : await LookUpAsync(host, cancellation);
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

    // Apart, so that an address needs no resolver loaded.
    private static Task<IPAddress[]> LookUpAsync(string host, CancellationToken cancellation) =>
        Dns.GetHostAddressesAsync(host, cancellation);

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
