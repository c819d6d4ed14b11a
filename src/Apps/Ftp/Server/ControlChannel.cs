using System.Buffers.Binary;
using System.Net.Security;
using System.Security.Authentication;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;

namespace Conformance.Apps.Ftp.Server;

/// <summary>A session's control connection: commands in, replies out, with or without TLS.</summary>
internal sealed class ControlChannel(Connection connection, TimeProvider clock, FtpServerOptions options, CancellationToken cancellation)
    : IDisposable
{
    private const byte TlsAlert = 21,
        TlsApplicationData = 23;

    private readonly CommandParser _parser = new();
    private readonly byte[] _buffer = new byte[1024];
    private Memory<byte> _unread;
    private SslStream? _tls;
    private Task<CommandLine?>? _next;
    private bool _mayHearCloseNotify;

    public Connection Connection => connection;

    public bool IsSecure => _tls is not null;

    /// <summary>The next command, or null when the client has gone. It stays the next until <see cref="Take"/>.</summary>
    public Task<CommandLine?> Next => _next ??= ReadAsync();

    private Stream Stream => _tls ?? (Stream)connection;

    public static bool IsConnectionFailure(Exception error) =>
        error is IOException or AuthenticationException or OperationCanceledException or ObjectDisposedException;

    public void Take() => _next = null;

    public async Task SendAsync(Reply reply)
    {
        byte[] refusals;
        lock (_parser)
        {
            refusals = [.. _parser.Refusals];
            _parser.Refusals.Clear();
        }

        await WriteAsync([.. refusals, .. reply.ToBytes()]);
    }

    public async Task WriteAsync(byte[] bytes)
    {
        // A client that never reads would otherwise hold the session for ever.
        using var deadline = new Deadline(clock, options.IdleTimeout, cancellation);
        await Stream.WriteAsync(bytes, deadline.Token);
    }

    public async Task StartTlsAsync()
    {
        // Plain text that followed AUTH must not be run as if it had come through TLS.
        _unread = default;
        _tls = await ServerTls.AcceptAsync(connection, clock, options, cancellation);
    }

    /// <summary>Ends TLS and leaves the connection open (RFC 4217 section 5).</summary>
    public async Task StopTlsAsync()
    {
        using var tls = _tls;
        (_tls, _mayHearCloseNotify) = (null, tls is not null);
        if (tls is not null)
            await tls.ShutdownAsync();
    }

    public void Dispose()
    {
        connection.Dispose();
        _tls?.Dispose();
    }

    private async Task<CommandLine?> ReadAsync()
    {
        try
        {
            while (true)
            {
                if (Parse() is { } command)
                    return command;
                _unread = _buffer.AsMemory(
                    0,
                    await (_mayHearCloseNotify ? ReadPastCloseNotifyAsync() : Stream.ReadAsync(_buffer, cancellation))
                );
                if (_unread.IsEmpty)
                    return null;
            }
        }
        catch (Exception error) when (IsConnectionFailure(error))
        {
            return null;
        }
    }

    private CommandLine? Parse()
    {
        // A reply may be sent while this runs on another thread, during a transfer.
        lock (_parser)
        {
            CommandLine? command = null;
            for (; command is null && !_unread.IsEmpty; _unread = _unread[1..])
                command = _parser.Push(_unread.Span[0]);
            return command;
        }
    }

    /// <summary>Some clients answer our close_notify and some go straight to plain text.</summary>
    private async ValueTask<int> ReadPastCloseNotifyAsync()
    {
        _mayHearCloseNotify = false;
        await connection.ReadExactlyAsync(_buffer, 0, 1, cancellation);
        if (_buffer[0] is not (TlsAlert or TlsApplicationData))
            return 1;
        await connection.ReadExactlyAsync(_buffer, 1, 4, cancellation);
        await connection.ReadExactlyAsync(new byte[BinaryPrimitives.ReadUInt16BigEndian(_buffer.AsSpan(3))], cancellation);
        return await connection.ReadAsync(_buffer, cancellation);
    }
}
