using System.Buffers.Binary;
using Conformance.Apps.Text;
using Conformance.Apps.Tls;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;

namespace Conformance.Harness.Ftp.Tls;

/// <summary>
/// The probe's TLS client. It is not <c>SslStream</c>, which our ftpd uses, because a judge must see close_notify and must
/// resume one chosen session on each data connection, as many servers demand. It reads one record at a time, so that it never
/// takes the plain text that follows CCC.
/// </summary>
internal sealed class ProbeTls : AsyncStream
{
    private const int HeaderLength = 5;

    // Several round trips on a slow link. A server whose tickets never come costs a run this only a few times.
    private static readonly TimeSpan LateTicketWait = TimeSpan.FromSeconds(1);

    // The ticket was sent before the final reply, so this covers only a delayed ACK of 200 ms.
    private static readonly TimeSpan UploadTicketWait = TimeSpan.FromMilliseconds(250);

    private readonly Connection _connection;
    private readonly ControlSession _session;
    private readonly ProbeTlsClient _client;
    private readonly ResumingProtocol _protocol;
    private readonly byte[] _record = new byte[HeaderLength + ushort.MaxValue];
    private readonly Lock _lock = new();
    private Task<bool>? _readAhead;

    private ProbeTls(Connection connection, ControlSession session, bool isControl)
    {
        _connection = connection;
        _session = session;
        _client = new ProbeTlsClient(session, isControl);
        _protocol = new ResumingProtocol(_client);
    }

    public bool PeerSentCloseNotify => _protocol.HeardCloseNotify;

    /// <inheritdoc cref="ProbeTlsClient.Certificate"/>
    public byte[]? Certificate => _client.Certificate;

    /// <summary>Shakes hands on a control connection, which begins <paramref name="session"/>.</summary>
    /// <exception cref="IOException">The handshake failed.</exception>
    public static async ValueTask<ProbeTls> ConnectAsync(Connection connection, ControlSession session, CancellationToken cancellation)
    {
        var tls = new ProbeTls(connection, session, isControl: true);
        await tls.ShakeHandsAsync(cancellation);
        return tls;
    }

    /// <summary>Shakes hands on a data connection, and offers to resume this connection's session, even after CCC.</summary>
    /// <param name="data">The data connection.</param>
    /// <param name="timeout">How long the caller will wait. Only a part of it is spent on waiting for a ticket.</param>
    /// <exception cref="IOException">The handshake failed.</exception>
    public async ValueTask<ProbeTls> ResumeOnAsync(Connection data, TimeSpan timeout)
    {
        if (_protocol.IsTls13)
            await _session.Tickets.WaitForUnusedAsync(timeout / 2 < LateTicketWait ? timeout / 2 : LateTicketWait, CancellationToken.None);
        var tls = new ProbeTls(data, _session, isControl: false);
        await tls.ShakeHandsAsync(CancellationToken.None);
        // Nobody reads during an upload. Its tickets would be lost, and a socket that is closed with unread bytes sends a reset.
        if (tls._protocol.IsTls13)
            tls._readAhead = tls.ReceiveDataAsync(CancellationToken.None);
        return tls;
    }

    /// <summary>Before an upload's connection is closed, takes in the ticket that the next data connection may depend on.</summary>
    public async Task CollectTicketAsync(CancellationToken cancellation)
    {
        if (_readAhead is { } reading && _client.IsResumed && !_session.Tickets.HasUnused)
            await _session.Clock.EndsWithinAsync(reading, UploadTicketWait, cancellation);
    }

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        var receiving = Interlocked.Exchange(ref _readAhead, null) ?? ReceiveDataAsync(cancellationToken);
        if (!await receiving)
            return 0;
        var count = _protocol.ReadInput(_record, 0, Math.Min(buffer.Length, _record.Length));
        _record.AsMemory(0, count).CopyTo(buffer);
        return count;
    }

    public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
    {
        lock (_lock)
            _protocol.WriteApplicationData(buffer.Span);
        return FlushOutputAsync(cancellationToken);
    }

    public ValueTask SendCloseNotifyAsync(CancellationToken cancellation)
    {
        lock (_lock)
            _protocol.SendCloseNotify();
        return FlushOutputAsync(cancellation);
    }

    /// <summary>After our close_notify, reads the peer's without reading any plain text that follows it.</summary>
    public async ValueTask<bool> SkipCloseNotifyAsync(CancellationToken cancellation)
    {
        // Tickets may come first.
        while (!PeerSentCloseNotify)
        {
            if (!await ReceiveRecordAsync(cancellation))
                return false;
        }

        return true;
    }

    private async Task ShakeHandsAsync(CancellationToken cancellation)
    {
        _protocol.Connect(_client);
        await FlushOutputAsync(cancellation);
        while (_protocol.IsHandshaking)
        {
            if (!await ReceiveRecordAsync(cancellation))
                throw new IOException("the server closed the connection");
            await FlushOutputAsync(cancellation);
        }
    }

    /// <summary>Takes in records until there is something to read. False at the end.</summary>
    private async Task<bool> ReceiveDataAsync(CancellationToken cancellation)
    {
        while (_protocol.GetAvailableInputBytes() == 0)
        {
            if (PeerSentCloseNotify || _protocol.IsClosed || !await ReceiveRecordAsync(cancellation))
                return false;
        }

        return true;
    }

    private async ValueTask<int> ReadRecordAsync(CancellationToken cancellation)
    {
        var header = await _connection.ReadAtLeastAsync(
            _record.AsMemory(0, HeaderLength),
            HeaderLength,
            throwOnEndOfStream: false,
            cancellation
        );
        if (header == 0)
            return 0;
        if (header < HeaderLength || _record[0] is < 20 or > 23 || _record[1] != 3)
            throw new IOException($"\"{WireText.Decode(_record.AsSpan(0, header))}\" is not the start of a TLS record");
        int length = BinaryPrimitives.ReadUInt16BigEndian(_record.AsSpan(3));
        await _connection.ReadExactlyAsync(_record, HeaderLength, length, cancellation);
        return HeaderLength + length;
    }

    private async ValueTask<bool> ReceiveRecordAsync(CancellationToken cancellation)
    {
        var length = await ReadRecordAsync(cancellation);
        lock (_lock)
        {
            if (length == 0 || _protocol.IsClosed)
                return false;
            _protocol.OfferInput(_record, 0, length);
            return true;
        }
    }

    private ValueTask FlushOutputAsync(CancellationToken cancellation)
    {
        lock (_lock)
        {
            var output = new byte[_protocol.GetAvailableOutputBytes()];
            _protocol.ReadOutput(output, 0, output.Length);
            return _connection.WriteAsync(output, cancellation);
        }
    }
}
