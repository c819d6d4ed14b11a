using System.Net;
using System.Net.Sockets;
using System.Runtime.CompilerServices;
using Conformance.Stack.Sockets;

namespace Conformance.Drivers.Native;

/// <summary>A connected socket of the OS.</summary>
internal sealed class NativeConnection : Connection
{
    private const int SendFilePart = 4 << 20;

    private readonly Socket _socket;

    public NativeConnection(Socket socket)
    {
        _socket = socket;
        socket.NoDelay = true;
        LocalEndPoint = Unmapped(socket.LocalEndPoint);
        RemoteEndPoint = Unmapped(socket.RemoteEndPoint);
    }

    /// <inheritdoc cref="NativeNetwork.MayBlock"/>
    public TimeSpan MayBlock { get; init; }

    public override IPEndPoint LocalEndPoint { get; }

    public override IPEndPoint RemoteEndPoint { get; }

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        try
        {
            if (MayBlock > TimeSpan.Zero)
                _socket.Poll(MayBlock, SelectMode.SelectRead);
            return await _socket.ReceiveAsync(buffer, cancellationToken);
        }
        catch (Exception error) when (error is SocketException or ObjectDisposedException)
        {
            throw NativeNetwork.Translate(error);
        }
    }

    public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default) =>
        SendAsync(buffer, SocketFlags.None, cancellationToken);

    public override ValueTask WriteUrgentAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellation) =>
        SendAsync(buffer, SocketFlags.OutOfBand, cancellation);

    /// <summary>Uses sendfile, so the bytes never enter this process. Cancelling resets the connection.</summary>
    public override async ValueTask<int> SendFilePartAsync(Stream file, CancellationToken cancellation)
    {
        if (file is not FileStream { IsAsync: true } source)
            return await base.SendFilePartAsync(file, cancellation);
        cancellation.ThrowIfCancellationRequested();
        var count = (int)Math.Clamp(source.Length - source.Position, 0, SendFilePart);
        if (count == 0)
            return 0;

        var done = new TaskCompletionSource();
        using var operation = new SocketAsyncEventArgs { SendPacketsElements = [new SendPacketsElement(source, source.Position, count)] };
        operation.Completed += (_, _) => done.SetResult();
        try
        {
            using var registration = cancellation.Register(Abort);
            // Full segments are worth more than promptness here, and the close that follows a file sends what is left.
            _socket.NoDelay = false;
            if (_socket.SendPacketsAsync(operation))
                await done.Task;
        }
        catch (Exception error) when (error is ObjectDisposedException or NotSupportedException or ArgumentOutOfRangeException)
        {
            // The socket was closed, or the file shrank.
            operation.SocketError = SocketError.OperationAborted;
        }

        cancellation.ThrowIfCancellationRequested();
        if (operation.SocketError != SocketError.Success)
            throw new NetworkException(operation.SocketError);
        source.Position += operation.BytesTransferred;
        return operation.BytesTransferred;
    }

    public override void ShutdownSend()
    {
        try
        {
            _socket.Shutdown(SocketShutdown.Send);
        }
        catch (Exception error) when (error is SocketException or ObjectDisposedException)
        {
            // Already gone, which the next read reports.
        }
    }

    public override void Abort() => _socket.Close(timeout: 0);

    protected override void Dispose(bool disposing)
    {
        // Without the shutdown, .NET turns a close that interrupts a pending read into a reset.
        ShutdownSend();
        _socket.Dispose();
        base.Dispose(disposing);
    }

    private static IPEndPoint Unmapped(EndPoint? endPoint)
    {
        var ip = (IPEndPoint)endPoint!;
        return ip.Address.IsIPv4MappedToIPv6 ? new IPEndPoint(ip.Address.MapToIPv4(), ip.Port) : ip;
    }

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder))]
    private async ValueTask SendAsync(ReadOnlyMemory<byte> buffer, SocketFlags flags, CancellationToken cancellation)
    {
        try
        {
            while (!buffer.IsEmpty)
                buffer = buffer[await _socket.SendAsync(buffer, flags, cancellation)..];
        }
        catch (Exception error) when (error is SocketException or ObjectDisposedException)
        {
            throw NativeNetwork.Translate(error);
        }
    }
}
