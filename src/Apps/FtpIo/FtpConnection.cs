using Conformance.Apps.Ftp.Client;
using Conformance.Apps.Text;

namespace Conformance.Apps.FtpIo;

/// <summary>
/// A session with a server: the "stream" of ftpio(3). It does one thing at a time, so dispose a file's stream before the next call.
/// </summary>
public sealed class FtpConnection : IAsyncDisposable
{
    private readonly FtpClient _client;
    private readonly bool? _forcedPassive;
    private FtpStream? _stream;
    private bool _isAscii,
        _isBroken;

    internal FtpConnection(FtpClient client, TextWriter log, bool? forcedPassive)
    {
        (_client, _forcedPassive) = (client, forcedPassive);
        Passive = true;
        void Trace(string line) => (Verbose ? log : TextWriter.Null).WriteLine(WireText.Printable(line));
        client.OnCommand = command => Trace($"---> {command}");
        client.OnReply = reply => reply.Lines.ToList().ForEach(Trace);
    }

    /// <summary>ftpErrno: the code with which the last operation failed, or zero if it did not.</summary>
    public int ErrorCode { get; private set; }

    /// <summary>ftpPassive. FTP_PASSIVE_MODE overrides it.</summary>
    public bool Passive
    {
        get => _client.IsPassive;
        set => _client.IsPassive = _forcedPassive ?? value;
    }

    /// <summary>ftpVerbose.</summary>
    public bool Verbose { get; set; }

    /// <summary>ftpChdir. Returns zero, or the server's code.</summary>
    public async Task<int> ChangeDirectoryAsync(string directory, CancellationToken cancellation = default)
    {
        await AskAsync($"CWD {directory}", cancellation);
        return ErrorCode;
    }

    /// <summary>ftpAscii: lines end in LF in our streams, and in CRLF on the wire. Returns zero, or the server's code.</summary>
    public Task<int> AsciiAsync(CancellationToken cancellation = default) => SetTypeAsync(ascii: true, cancellation);

    /// <summary>ftpBinary. Returns zero, or the server's code.</summary>
    public Task<int> BinaryAsync(CancellationToken cancellation = default) => SetTypeAsync(ascii: false, cancellation);

    /// <summary>ftpGetSize. Returns -1 if the server does not tell.</summary>
    public async Task<long> GetSizeAsync(string file, CancellationToken cancellation = default) =>
        (await AskAsync($"SIZE {file}", cancellation))?.Size ?? -1;

    /// <summary>ftpGetModtime. Returns null, where C has 0, if the server does not tell.</summary>
    public async Task<DateTimeOffset?> GetModifiedAsync(string file, CancellationToken cancellation = default) =>
        (await AskAsync($"MDTM {file}", cancellation))?.Time;

    /// <summary>ftpGet. <see cref="FtpStream.Offset"/> is zero if the server cannot start at <paramref name="offset"/>.</summary>
    public Task<FtpStream> GetAsync(string file, long offset = 0, CancellationToken cancellation = default)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(offset);
        return OpenAsync($"RETR {file}", offset, isUpload: false, cancellation);
    }

    /// <summary>ftpPut. The file is complete only when disposing the stream has not thrown.</summary>
    public Task<FtpStream> PutAsync(string file, CancellationToken cancellation = default) =>
        OpenAsync($"STOR {file}", 0, isUpload: true, cancellation);

    /// <summary>Logs out. A transfer that is still open is broken off.</summary>
    public async ValueTask DisposeAsync()
    {
        if (_stream is { IsOpen: true })
            _stream.Drop();
        else if (!_isBroken)
            await _client.QuitAsync();
        _isBroken = true;
        _client.Dispose();
    }

    internal async Task EnterAsync(FtpPath path, CancellationToken cancellation)
    {
        await TrackAsync(() => path.EnterAsync(_client, mayCreate: false, cancellation));
        if (path.Type == 'a')
            await AsciiAsync(cancellation);
    }

    /// <summary>
    /// Notes how an operation ends. After anything but a refusal a reply may still be on its way, so the session is over.
    /// </summary>
    internal async Task TrackAsync(Func<Task> operation)
    {
        try
        {
            await (_isBroken ? throw new IOException("the connection is closed") : operation());
            ErrorCode = 0;
        }
        catch (Exception error) when (error is IOException or OperationCanceledException)
        {
            (_isBroken, ErrorCode) = (
                _isBroken || error is not RefusalException,
                (error as RefusalException)?.Reply.Code ?? FtpException.NoReply
            );
            if (error is IOException failure)
                throw new FtpException(failure);
            throw;
        }
    }

    /// <summary>A successful reply, or null.</summary>
    private async Task<ServerReply?> AskAsync(string command, CancellationToken cancellation)
    {
        RequireIdle();
        ServerReply? reply = null;
        await TrackAsync(async () => reply = await _client.SendAsync(command, cancellation));
        ErrorCode = reply!.IsSuccess ? 0 : reply.Code;
        return reply.IsSuccess ? reply : null;
    }

    private async Task<int> SetTypeAsync(bool ascii, CancellationToken cancellation)
    {
        if (await AskAsync(ascii ? "TYPE A" : "TYPE I", cancellation) is not null)
            _isAscii = ascii;
        return ErrorCode;
    }

    private async Task<FtpStream> OpenAsync(string command, long offset, bool isUpload, CancellationToken cancellation)
    {
        RequireIdle();
        await TrackAsync(async () =>
            _stream = new FtpStream(
                this,
                await DataTransfer.StartAsync(_client, command, offset, "Cannot open remote file", cancellation),
                isUpload,
                _isAscii
            )
        );
        return _stream!;
    }

    private void RequireIdle()
    {
        if (_stream is { IsOpen: true })
            throw new InvalidOperationException("A file's stream is still open on this connection.");
    }
}
