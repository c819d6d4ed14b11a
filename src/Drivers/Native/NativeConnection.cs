using System.Net;
using System.Net.Sockets;
using System.Runtime.CompilerServices;
using Conformance.Stack.Sockets;

namespace Conformance.Drivers.Native;

/// <summary>A connected socket of the OS.</summary>
internal sealed class NativeConnection : Connection
{
    private const int SendFilePart = 4 << 20;

    // TCP_NOTSENT_LOWAT, by Linux's number.
    private const int UnsentLimitOption = 25;

    // Enough to keep the connection busy until the sender wakes, and what web servers commonly set.
    private const int UnsentLimit = 16 * 1024;

    private readonly Socket _socket;
    private Splicer? _splicer;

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

    /// <summary>Only for a program that may block, and only on Linux.</summary>
    public override int TryForward(Stream destination)
    {
        if (!OperatingSystem.IsLinux() || MayBlock == TimeSpan.Zero || destination is not IDescriptorStream output)
            return 0;
        _splicer ??= new Splicer();
        try
        {
            return _splicer.Works && WaitForBatch() ? _splicer.Move(_socket, destination, output.Descriptor) : 0;
        }
        catch (Exception error) when (error is SocketException or ObjectDisposedException)
        {
            throw NativeNetwork.Translate(error);
        }
    }

    /// <summary>
    /// On Linux it uses sendfile, so the bytes never enter this process, and cancelling resets the connection. Elsewhere it copies,
    /// because the system's own call is not known to work: Wine, for one, refuses it.
    /// </summary>
    public override async ValueTask<int> SendFilePartAsync(Stream file, CancellationToken cancellation)
    {
        if (!OperatingSystem.IsLinux() || file is not FileStream { IsAsync: true } source)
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
            TuneForFile();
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

    public override void Abort()
    {
        _socket.Close(timeout: 0);
        _splicer?.Dispose();
    }

    protected override void Dispose(bool disposing)
    {
        // Without the shutdown, .NET turns a close that interrupts a pending read into a reset.
        ShutdownSend();
        _socket.Dispose();
        _splicer?.Dispose();
        base.Dispose(disposing);
    }

    private static IPEndPoint Unmapped(EndPoint? endPoint)
    {
        var ip = (IPEndPoint)endPoint!;
        return ip.Address.IsIPv4MappedToIPv6 ? new IPEndPoint(ip.Address.MapToIPv4(), ip.Port) : ip;
    }

    private void TuneForFile()
    {
        try
        {
            // Full segments are worth more than promptness here, and the close that follows a file sends what is left.
            _socket.NoDelay = false;
            // What waits in the socket is sent by whoever handles the next ACK. On loopback that is the receiver, which has the most to do.
            _socket.SetRawSocketOption((int)SocketOptionLevel.Tcp, UnsentLimitOption, BitConverter.GetBytes(UnsentLimit));
        }
        catch (SocketException)
        {
            // An emulator may lack the option, and the file can be sent without it.
        }
    }

    /// <summary>Waits a moment for many bytes, because waking for each segment slows the sender too. True if there are any.</summary>
    private bool WaitForBatch()
    {
        _socket.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.ReceiveLowWater, Splicer.Part);
        _socket.Poll(MayBlock, SelectMode.SelectRead);
        // A read that follows must not wait for as many.
        _socket.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.ReceiveLowWater, 1);
        return _socket.Available > 0;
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
