using System.Buffers;
using Conformance.Apps.Ftp;
using Conformance.Apps.Ftp.Client;

namespace Conformance.Apps.FtpIo;

/// <summary>
/// A file on its way. Reading reaches the end only if the server has confirmed the transfer, and disposing an upload throws unless it
/// has. The synchronous methods wait for the asynchronous ones on the thread pool, where no caller's context can deadlock them.
/// </summary>
public sealed class FtpStream : Stream
{
    private readonly FtpConnection _connection;
    private readonly DataTransfer _transfer;
    private readonly Transcoder? _transcoder;
    private readonly ArrayBufferWriter<byte> _converted = new();
    private readonly bool _isUpload;
    private ReadOnlyMemory<byte> _unread;
    private bool _isComplete;

    internal FtpStream(FtpConnection connection, DataTransfer transfer, bool isUpload, bool isAscii) =>
        (_connection, _transfer, _isUpload, _transcoder) = (
            connection,
            transfer,
            isUpload,
            !isAscii ? null
            : isUpload ? new AsciiEncoder()
            : new AsciiDecoder()
        );

    /// <summary>Where in the file the stream starts: ftpGet's seekto.</summary>
    public long Offset => _transfer.Offset;

    /// <inheritdoc/>
    public override bool CanRead => !_isUpload;

    /// <inheritdoc/>
    public override bool CanWrite => _isUpload;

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

    internal bool IsOpen { get; private set; } = true;

    internal bool OwnsConnection { get; set; }

    /// <inheritdoc/>
    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        if (_isUpload)
            throw new NotSupportedException("An upload cannot be read.");
        var count = 0;
        while (_unread.IsEmpty && !_isComplete && !buffer.IsEmpty)
        {
            await WhileOpenAsync(async () => count = await ReceiveAsync(buffer, cancellationToken));
            // ftpio(3): a URL's connection closes when its file has been read.
            if (_isComplete)
                await CloseAsync();
            if (_transcoder is null)
                return count;
            _unread = Convert(buffer.Span[..count], isLast: count == 0);
        }
        count = Math.Min(buffer.Length, _unread.Length);
        _unread[..count].CopyTo(buffer);
        _unread = _unread[count..];
        return count;
    }

    /// <inheritdoc/>
    public override async ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
    {
        if (!_isUpload)
            throw new NotSupportedException("A download cannot be written.");
        await WhileOpenAsync(() =>
            _transfer.WriteAsync(_transcoder is null ? buffer : Convert(buffer.Span, isLast: false), cancellationToken).AsTask()
        );
    }

    /// <summary>
    /// Breaks the transfer off, so that the server does not take a part of an upload for the whole. The connection can be used on.
    /// </summary>
    public async Task AbortAsync(CancellationToken cancellation = default)
    {
        if (!IsOpen)
            return;
        Drop();
        await _connection.TrackAsync(() => _transfer.FinalReplyAsync(cancellation));
    }

    /// <summary>Ends an upload and waits for the server to confirm it, or breaks off a download that was not read to its end.</summary>
    public override async ValueTask DisposeAsync()
    {
        // The base class comes back through Dispose, which by then has nothing to do.
        await CloseAsync();
        await base.DisposeAsync();
    }

    /// <inheritdoc/>
    public override Task<int> ReadAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken) =>
        ReadAsync(buffer.AsMemory(offset, count), cancellationToken).AsTask();

    /// <inheritdoc/>
    public override Task WriteAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken) =>
        WriteAsync(buffer.AsMemory(offset, count), cancellationToken).AsTask();

    /// <inheritdoc/>
    public override int Read(byte[] buffer, int offset, int count) =>
        Task.Run(() => ReadAsync(buffer, offset, count)).GetAwaiter().GetResult();

    /// <inheritdoc/>
    public override void Write(byte[] buffer, int offset, int count) =>
        Task.Run(() => WriteAsync(buffer, offset, count)).GetAwaiter().GetResult();

    /// <inheritdoc/>
    public override Task FlushAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    /// <inheritdoc/>
    public override void Flush() { }

    /// <inheritdoc/>
    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    /// <inheritdoc/>
    public override void SetLength(long value) => throw new NotSupportedException();

    internal void Drop()
    {
        IsOpen = false;
        _transfer.Dispose();
    }

    /// <inheritdoc/>
    protected override void Dispose(bool disposing)
    {
        if (disposing && (IsOpen || OwnsConnection))
            Task.Run(CloseAsync).GetAwaiter().GetResult();
        base.Dispose(disposing);
    }

    private async Task CloseAsync()
    {
        (var owns, OwnsConnection) = (OwnsConnection, false);
        await using (owns ? _connection : null)
        {
            if (IsOpen && _isUpload)
                await WhileOpenAsync(() => FinishAsync(CancellationToken.None));
            await AbortAsync();
        }
    }

    private async Task<int> ReceiveAsync(Memory<byte> buffer, CancellationToken cancellation)
    {
        var count = await _transfer.ReadAsync(buffer, cancellation);
        if (count == 0)
            await FinishAsync(cancellation);
        return count;
    }

    private async Task FinishAsync(CancellationToken cancellation)
    {
        await _transfer.FinishAsync(cancellation);
        (IsOpen, _isComplete) = (false, true);
    }

    private async Task WhileOpenAsync(Func<Task> operation)
    {
        if (!IsOpen)
            throw new FtpException(new IOException("the transfer is over"));
        try
        {
            await _connection.TrackAsync(operation);
        }
        catch
        {
            Drop();
            throw;
        }
    }

    private ReadOnlyMemory<byte> Convert(ReadOnlySpan<byte> bytes, bool isLast)
    {
        _converted.ResetWrittenCount();
        _transcoder!.Convert(bytes, _converted);
        if (isLast)
            _transcoder.Finish(_converted);
        return _converted.WrittenMemory;
    }
}
