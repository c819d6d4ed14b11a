using System.Buffers;
using System.Net.Sockets;
using Conformance.Apps.Programs;
using Conformance.Stack.Sockets;

namespace Conformance.Apps.Ftp.Client;

/// <summary>One use of a data connection. It has succeeded only when <see cref="FinishAsync"/> returns.</summary>
internal sealed class DataTransfer : IDisposable
{
    private const int Block = 256 * 1024;

    private readonly FtpClient _client;
    private IListener? _listener;
    private PeerConnection? _data;
    private ServerReply? _final;
    private bool _isClosed;

    private DataTransfer(FtpClient client) => _client = client;

    /// <summary>Where in the file it starts: zero if the server cannot restart.</summary>
    public long Offset { get; private set; }

    public static async Task<DataTransfer> StartAsync(
        FtpClient client,
        string command,
        long offset,
        string failure,
        CancellationToken cancellation
    )
    {
        var transfer = new DataTransfer(client);
        try
        {
            if (client.IsPassive)
                transfer._data = await client.Caller.OpenAsync(await DataPorts.AskAsync(client, cancellation), cancellation);
            else
                transfer._listener = await DataPorts.ListenAsync(client, cancellation);
            transfer.Offset = offset > 0 && (await client.SendAsync($"REST {offset}", cancellation)).WantsMore ? offset : 0;
            await client.WriteAsync(command, cancellation);
            var reply = await client.ReplyAsync(cancellation);
            if (!reply.IsPreliminary && !reply.IsSuccess)
                throw new RefusalException(failure, reply);
            transfer._final = reply.IsSuccess ? reply : null;
            transfer._data ??= await transfer.AcceptAsync(cancellation);
            return transfer;
        }
        catch
        {
            transfer.Dispose();
            throw;
        }
    }

    /// <summary>Closes the data connection and requires the server to confirm the transfer.</summary>
    public async Task FinishAsync(CancellationToken cancellation)
    {
        // After Ctrl-C an upload's input may have ended early, and a close would pass that off as the whole.
        cancellation.ThrowIfCancellationRequested();
        _isClosed = true;
        _data!.Dispose();
        if (await FinalReplyAsync(cancellation) is { IsSuccess: false } reply)
            throw new RefusalException("Transfer failed", reply);
    }

    /// <summary>Breaks the transfer off, and leaves the control connection ready for the next command.</summary>
    public async Task AbortAsync(CancellationToken cancellation)
    {
        Dispose();
        if (_final is null && !_client.IsBroken)
            await _client.AbortAsync(cancellation);
    }

    public async Task<ServerReply> FinalReplyAsync(CancellationToken cancellation) =>
        _final ??= await _client.FinalReplyAsync(cancellation);

    /// <summary>Copies a download to its end. <paramref name="moved"/> hears the length of each block on the wire.</summary>
    public Task ReceiveAsync(Stream destination, Transcoder? decoder, Action<int>? moved, CancellationToken cancellation) =>
        PumpAsync(block => ReadAsync(block, cancellation), moved, decoder, bytes => destination.WriteAsync(bytes, cancellation));

    /// <summary>Sends a stream to its end. <paramref name="moved"/> hears the length of each block of it.</summary>
    public Task SendAsync(Stream source, Transcoder? encoder, Action<int>? moved, CancellationToken cancellation) =>
        PumpAsync(block => source.ReadAsync(block, cancellation), moved, encoder, bytes => WriteAsync(bytes, cancellation));

    /// <summary>A server that cannot go on cuts the connection, and its reply then says more than the socket's error.</summary>
    public async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellation)
    {
        try
        {
            return await _data!.ReadAsync(buffer, cancellation);
        }
        catch (NetworkException error) when (error.Error != SocketError.TimedOut)
        {
            await FinishAsync(cancellation);
            throw;
        }
    }

    /// <inheritdoc cref="ReadAsync"/>
    public async ValueTask WriteAsync(ReadOnlyMemory<byte> bytes, CancellationToken cancellation)
    {
        try
        {
            await _data!.WriteAsync(bytes, cancellation);
        }
        catch (NetworkException error) when (error.Error != SocketError.TimedOut)
        {
            await FinishAsync(cancellation);
            throw;
        }
    }

    /// <summary>An unfinished transfer is reset, because a server takes a plain close for the end of an upload.</summary>
    public void Dispose()
    {
        _listener?.Dispose();
        if (!_isClosed)
            _data?.Connection.Abort();
        _isClosed = true;
    }

    private static async Task PumpAsync(
        Func<Memory<byte>, ValueTask<int>> read,
        Action<int>? moved,
        Transcoder? transcoder,
        Func<ReadOnlyMemory<byte>, ValueTask> write
    )
    {
        var (block, converted) = (ArrayPool<byte>.Shared.Rent(Block), new ArrayBufferWriter<byte>());
        for (var count = -1; count != 0; converted.ResetWrittenCount())
        {
            count = await read(block);
            moved?.Invoke(count);
            transcoder?.Convert(block.AsSpan(0, count), converted);
            if (count == 0)
                transcoder?.Finish(converted);
            if ((transcoder is null ? block.AsMemory(0, count) : converted.WrittenMemory) is { IsEmpty: false } bytes)
                await write(bytes);
        }
        // Not after a failure, when a cancelled read may still hold it.
        ArrayPool<byte>.Shared.Return(block);
    }

    private async Task<PeerConnection> AcceptAsync(CancellationToken cancellation)
    {
        async ValueTask<Connection> FromServerAsync(CancellationToken token)
        {
            while (true)
            {
                var connection = await _listener!.AcceptAsync(token);
                if (connection.RemoteEndPoint.Address.Equals(_client.Server))
                    return connection;
                connection.Abort();
            }
        }

        using var listener = _listener;
        using var accepted = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var accepting = PeerConnection
            .TimedAsync(_client.Caller.Host.Clock, _client.Caller.Timeout, FromServerAsync, cancellation)
            .AsTask();
        // A server that cannot connect says so, and the wait then ends at once.
        var hearing = _client.Control.HasInputAsync(accepted.Token);
        await Task.WhenAny(accepting, hearing);
        accepted.Cancel();
        if (await hearing && !accepting.IsCompletedSuccessfully && await FinalReplyAsync(cancellation) is { IsSuccess: false } refusal)
            throw new RefusalException("Transfer failed", refusal);
        try
        {
            return _client.Caller.Own(await accepting);
        }
        catch (NetworkException)
        {
            await AbortAsync(cancellation);
            throw;
        }
    }
}
