using System.Buffers;
using System.Net.Sockets;
using Conformance.Apps.Programs;
using Conformance.Apps.Tls;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;

namespace Conformance.Apps.Ftp.Client;

/// <summary>One use of a data connection. It has succeeded only when <see cref="FinishAsync"/> returns.</summary>
internal sealed class DataTransfer : IDisposable
{
    private const int Block = 256 * 1024;

    // pyftpdlib now and then ends an empty listing without close_notify. A listing has no size, so only another try can tell.
    private const int MaxRepeats = 4;

    // The server's last records were sent before its final reply, so this covers only a delayed ACK of 200 ms.
    private static readonly TimeSpan LastRecordsWait = TimeSpan.FromMilliseconds(250);

    // A server whose side of the handshake failed says why at once.
    private static readonly TimeSpan ExplanationWait = TimeSpan.FromSeconds(2);

    private readonly FtpClient _client;
    private readonly string _command;
    private readonly string _failure;
    private IListener? _listener;
    private PeerConnection? _data;
    private ServerReply? _final;
    private bool _isClosed;
    private long _received;
    private bool _lacksCloseNotify;
    private bool _isKnownEmpty;
    private int _repeats;

    private DataTransfer(FtpClient client, string command, string failure)
    {
        _client = client;
        _command = command;
        _failure = failure;
    }

    /// <summary>Where in the file it starts: zero if the server cannot restart.</summary>
    public long Offset { get; private set; }

    /// <summary>Null unless this is the download of a file.</summary>
    private string? FileName => _command.Split(' ', 2) is ["RETR", var name] ? name : null;

    public static async Task<DataTransfer> StartAsync(
        FtpClient client,
        string command,
        long offset,
        string failure,
        CancellationToken cancellation
    )
    {
        var transfer = new DataTransfer(client, command, failure);
        try
        {
            await transfer.OpenAsync(offset, cancellation);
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
        if (_data!.Connection is TlsConnection tls && !_isClosed)
            await EndTlsAsync(tls, cancellation);
        await CloseAsync(cancellation);
        if (_lacksCloseNotify)
            await RequireWholeAsync(cancellation);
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
    public Task ReceiveAsync(Stream destination, Transcoder? decoder, Action<int>? moved, CancellationToken cancellation)
    {
        // Setting up to forward would cost a short download more than it saves.
        ValueTask<int> NextAsync(Memory<byte> block) =>
            decoder is null && _received >= Block
                ? ForwardThenReadAsync(destination, moved, block, cancellation)
                : ReadAsync(block, cancellation);

        return PumpAsync(NextAsync, moved, decoder, bytes => destination.WriteAsync(bytes, cancellation));
    }

    /// <summary>Sends a stream to its end. <paramref name="moved"/> hears the length of each block of it.</summary>
    public Task SendAsync(Stream source, Transcoder? encoder, Action<int>? moved, CancellationToken cancellation) =>
        PumpAsync(block => source.ReadAsync(block, cancellation), moved, encoder, bytes => WriteAsync(bytes, cancellation));

    /// <summary>A server that cannot go on cuts the connection, and its reply then says more than the socket's error.</summary>
    public async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellation)
    {
        int count;
        try
        {
            count = _isKnownEmpty ? 0 : await _data!.ReadAsync(buffer, cancellation);
        }
        catch (NetworkException error) when (error.Error != SocketError.TimedOut)
        {
            await CloseAsync(cancellation);
            throw;
        }
        _received += count;
        _lacksCloseNotify = count == 0 && _data!.Connection is TlsConnection { HeardCloseNotify: false };
        if (!_lacksCloseNotify || _received > 0 || FileName is not null || _repeats == MaxRepeats)
            return count;
        await ListAgainAsync(cancellation);
        return await ReadAsync(buffer, cancellation);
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
            await CloseAsync(cancellation);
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

    /// <summary>Lets the connection write to the destination for as long as it can. A read then waits, or finds the end.</summary>
    private async ValueTask<int> ForwardThenReadAsync(
        Stream destination,
        Action<int>? moved,
        Memory<byte> block,
        CancellationToken cancellation
    )
    {
        try
        {
            while (!cancellation.IsCancellationRequested && _data!.Connection.TryForward(destination) is > 0 and var count)
            {
                _received += count;
                moved?.Invoke(count);
            }
        }
        catch (NetworkException)
        {
            await CloseAsync(cancellation);
            throw;
        }

        return await ReadAsync(block, cancellation);
    }

    private async Task OpenAsync(long offset, CancellationToken cancellation)
    {
        if (_client.Protection is not null)
            await _client.Protection.RequirePrivateDataAsync(cancellation);
        if (_client.IsPassive)
            _data = await _client.Caller.OpenAsync(await DataPorts.AskAsync(_client, cancellation), cancellation);
        else
            _listener = await DataPorts.ListenAsync(_client, cancellation);
        Offset = offset > 0 && (await _client.SendAsync($"REST {offset}", cancellation)).WantsMore ? offset : 0;
        await _client.WriteAsync(_command, cancellation);
        var reply = await _client.ReplyAsync(cancellation);
        if (!reply.IsPreliminary && !reply.IsSuccess)
            throw new RefusalException(_failure, reply);
        _final = reply.IsSuccess ? reply : null;
        _data ??= await AcceptAsync(cancellation);
        if (_client.Protection is not null)
            await SecureAsync(_client.Protection, cancellation);
    }

    private async Task ListAgainAsync(CancellationToken cancellation)
    {
        await CloseAsync(cancellation);
        _repeats++;
        _data = null;
        _final = null;
        _isClosed = false;
        await OpenAsync(0, cancellation);
    }

    private async Task CloseAsync(CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        _isClosed = true;
        _data!.Dispose();
        if (await FinalReplyAsync(cancellation) is { IsSuccess: false } reply)
            throw new RefusalException("Transfer failed", reply);
    }

    private async Task SecureAsync(Protection protection, CancellationToken cancellation)
    {
        try
        {
            _data = await protection.SecureDataAsync(_data!.Connection, cancellation);
        }
        catch (IOException error)
        {
            Dispose();
            if (_final is null && await _client.Control.HasInputAsync(ExplanationWait, cancellation))
                await FinalReplyAsync(cancellation);
            await AbortAsync(cancellation);
            if (error is not CertificateException && _final is { IsSuccess: false } refusal)
                throw new RefusalException("Transfer failed", refusal);
            // A server with nothing to send may close without a handshake.
            _isKnownEmpty = error is not CertificateException && _final is not null && await SizeAsync(cancellation) == Offset;
            if (!_isKnownEmpty)
                throw new IOException($"data connection: {error.Message}");
        }
    }

    /// <summary>
    /// Says close_notify, and reads on until the final reply. Closing with the server's tickets unread would send a reset, which
    /// throws away the end of an upload, and the next data connection may need those tickets.
    /// </summary>
    private async Task EndTlsAsync(TlsConnection tls, CancellationToken cancellation)
    {
        var clock = _client.Caller.Host.Clock;
        using (var deadline = new Deadline(clock, _client.Caller.Timeout, cancellation))
            await tls.TrySendCloseNotifyAsync(deadline.Token);
        tls.ShutdownSend();
        using var enough = new CancellationTokenSource(Timeout.InfiniteTimeSpan, clock);
        var draining = tls.DrainAsync(enough.Token);
        try
        {
            await FinalReplyAsync(cancellation);
        }
        finally
        {
            enough.CancelAfter(LastRecordsWait);
            await draining;
        }
    }

    /// <summary>
    /// Anybody on the path can end a TCP connection, and the server then still says 226, since it has sent everything. So without
    /// close_notify only the file's size, which comes over the protected control connection, shows that nothing is missing.
    /// </summary>
    private async Task RequireWholeAsync(CancellationToken cancellation)
    {
        const string Problem = "the data connection ended without TLS close_notify";
        var size = await SizeAsync(cancellation);
        if (size is null)
            throw new IOException($"{Problem}, so the data may be cut short");
        if (size != Offset + _received)
            throw new IOException($"{Problem}, after {Offset + _received} of {size} bytes");
    }

    private async Task<long?> SizeAsync(CancellationToken cancellation) =>
        FileName is { } name ? (await _client.SendAsync($"SIZE {name}", cancellation)).Size : null;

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
