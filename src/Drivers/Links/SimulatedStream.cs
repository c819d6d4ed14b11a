using System.Net;
using System.Net.Sockets;
using Conformance.Stack.Sockets;

namespace Conformance.Drivers.Links;

/// <summary>
/// One end of a simulated TCP connection. Like a <see cref="NetworkStream"/>, it fails with an <see cref="IOException"/> whose inner
/// exception is a <see cref="SocketException"/>. The blocking methods work only inside <see cref="SimulatedNetwork.RunAsync"/>.
/// </summary>
public sealed class SimulatedStream : Stream
{
    private readonly Connection _connection;
    private readonly SimulationGate _gate;
    private volatile bool _isDisposed;

    internal SimulatedStream(Connection connection, SimulationGate gate) => (_connection, _gate) = (connection, gate);

    /// <summary>This end's address and port.</summary>
    public IPEndPoint LocalEndPoint => _connection.LocalEndPoint;

    /// <summary>The peer's address and port.</summary>
    public IPEndPoint RemoteEndPoint => _connection.RemoteEndPoint;

    /// <inheritdoc/>
    public override bool CanRead => true;

    /// <inheritdoc/>
    public override bool CanWrite => true;

    /// <inheritdoc/>
    public override bool CanSeek => false;

    /// <inheritdoc/>
    public override long Length => throw new NotSupportedException();

    /// <inheritdoc/>
    public override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

    /// <summary>Sends a FIN after all that has been written. Reading goes on.</summary>
    public void ShutdownSend() => _connection.ShutdownSend();

    /// <summary>Ends the connection with a reset, and drops what has not been sent.</summary>
    public void Reset() => _connection.Abort();

    // Stream itself has these overloads.
#pragma warning disable RS0027
    /// <inheritdoc/>
    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        RequireOpen();
        try
        {
            return await _connection.ReadAsync(buffer, cancellationToken).ConfigureAwait(false);
        }
        catch (NetworkException error)
        {
            throw Plain(error);
        }
    }

    /// <inheritdoc/>
    public override async ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
    {
        RequireOpen();
        try
        {
            await _connection.WriteAsync(buffer, cancellationToken).ConfigureAwait(false);
        }
        catch (NetworkException error)
        {
            throw Plain(error);
        }
    }
#pragma warning restore RS0027

    /// <inheritdoc/>
    public override int Read(byte[] buffer, int offset, int count)
    {
        RequireOpen();
        try
        {
            return _connection.Read(buffer, offset, count);
        }
        catch (NetworkException error)
        {
            throw Plain(error);
        }
    }

    /// <inheritdoc/>
    public override void Write(byte[] buffer, int offset, int count)
    {
        RequireOpen();
        try
        {
            _connection.Write(buffer, offset, count);
        }
        catch (NetworkException error)
        {
            throw Plain(error);
        }
    }

    /// <inheritdoc/>
    public override Task<int> ReadAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken) =>
        ReadAsync(buffer.AsMemory(offset, count), cancellationToken).AsTask();

    /// <inheritdoc/>
    public override Task WriteAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken) =>
        WriteAsync(buffer.AsMemory(offset, count), cancellationToken).AsTask();

    // The inherited pairs of Begin and End would make a write wait for a read that is under way.

    /// <inheritdoc/>
    public override IAsyncResult BeginRead(byte[] buffer, int offset, int count, AsyncCallback? callback, object? state) =>
        TaskToAsyncResult.Begin(ReadAsync(buffer, offset, count), callback, state);

    /// <inheritdoc/>
    public override int EndRead(IAsyncResult asyncResult) => TaskToAsyncResult.End<int>(asyncResult);

    /// <inheritdoc/>
    public override IAsyncResult BeginWrite(byte[] buffer, int offset, int count, AsyncCallback? callback, object? state) =>
        TaskToAsyncResult.Begin(WriteAsync(buffer, offset, count), callback, state);

    /// <inheritdoc/>
    public override void EndWrite(IAsyncResult asyncResult) => TaskToAsyncResult.End(asyncResult);

    /// <inheritdoc/>
    public override Task FlushAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    /// <inheritdoc/>
    public override void Flush() { }

    /// <inheritdoc/>
    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    /// <inheritdoc/>
    public override void SetLength(long value) => throw new NotSupportedException();

    /// <inheritdoc/>
    protected override void Dispose(bool disposing)
    {
        _isDisposed = true;
        _connection.Dispose();
        base.Dispose(disposing);
    }

    private static IOException Plain(NetworkException error) => new(error.Message, new SocketException((int)error.Error));

    // Inside Run, using a closed stream is an IOException like any other failure.
    private void RequireOpen() => ObjectDisposedException.ThrowIf(_isDisposed && _gate.IsShared, this);
}
