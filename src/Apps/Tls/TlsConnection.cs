using System.Buffers.Binary;
using Conformance.Apps.Text;
using Conformance.Stack.Sockets;
using Org.BouncyCastle.Tls;

namespace Conformance.Apps.Tls;

/// <summary>
/// The client's side of TLS on a connection, which it owns. It is not <c>SslStream</c>, which cannot be told which session to
/// resume and does not show whether close_notify came. A cancelled read loses nothing. Reads and writes must not overlap.
/// </summary>
internal sealed class TlsConnection : ConnectionWrapper
{
    private const int HeaderLength = 5;

    // Enough of what is not TLS for the user to recognise it.
    private const int TextShown = 60;

    private readonly Connection _inner;
    private readonly ResumingProtocol _protocol;
    private readonly byte[] _received = new byte[HeaderLength + ushort.MaxValue];
    private byte[] _scratch = [];
    private int _start;
    private int _end;

    private TlsConnection(Connection inner, ResumingClient client)
        : base(inner)
    {
        _inner = inner;
        _protocol = new ResumingProtocol(client);
    }

    /// <summary>Without it, the end of the stream may be the work of somebody on the path.</summary>
    public bool HeardCloseNotify => _protocol.HeardCloseNotify;

    public string Version => _protocol.IsTls13 ? "TLS 1.3" : "TLS 1.2";

    /// <exception cref="IOException">The handshake failed. The connection is then still the caller's.</exception>
    public static async ValueTask<TlsConnection> ConnectAsync(Connection connection, CheckingClient client, CancellationToken cancellation)
    {
        var tls = new TlsConnection(connection, client);
        try
        {
            await tls.ShakeHandsAsync(client, cancellation);
            return tls;
        }
        catch (IOException error) when (error is not NetworkException)
        {
            // The alert tells the server's log why we left.
            await tls.TrySendOutputAsync(cancellation);
            throw client.CertificateProblem is { } problem
                ? new CertificateException(problem)
                : new IOException($"the TLS handshake failed: {error.Message}");
        }
    }

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        while (_protocol.GetAvailableInputBytes() == 0)
        {
            if (HeardCloseNotify || !await ReceiveRecordAsync(cancellationToken))
                return 0;
        }
        var count = Math.Min(buffer.Length, _protocol.GetAvailableInputBytes());
        _protocol.ReadInput(Scratch(count), 0, count);
        _scratch.AsMemory(0, count).CopyTo(buffer);
        return count;
    }

    public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
    {
        _protocol.WriteApplicationData(buffer.Span);
        return SendOutputAsync(cancellationToken);
    }

    /// <summary>TLS has no urgent data (RFC 4217 section 14).</summary>
    public override ValueTask WriteUrgentAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellation) =>
        WriteAsync(buffer, cancellation);

    /// <summary>A failure is passed over, because many servers close without waiting for this.</summary>
    public Task TrySendCloseNotifyAsync(CancellationToken cancellation)
    {
        _protocol.SendCloseNotify();
        return TrySendOutputAsync(cancellation);
    }

    /// <summary>Takes in what the server still sends, until it ends, fails, or a token fires.</summary>
    public async Task DrainAsync(CancellationToken until)
    {
        try
        {
            var discarded = new byte[1024];
            while (await ReadAsync(discarded, until) > 0)
                until.ThrowIfCancellationRequested();
        }
        catch (Exception error) when (error is IOException or OperationCanceledException)
        {
            // Only tickets and close_notify were still to come.
        }
    }

    private async Task ShakeHandsAsync(ResumingClient client, CancellationToken cancellation)
    {
        _protocol.Connect(client);
        await SendOutputAsync(cancellation);
        while (_protocol.IsHandshaking)
        {
            if (!await ReceiveRecordAsync(cancellation))
                throw new IOException("the server closed the connection");
            await SendOutputAsync(cancellation);
        }
        if (!_protocol.IsConnected)
            throw new IOException("the server broke it off");
    }

    /// <summary>False at the end of the stream. One record at a time, so that a bad one does not spoil those before it.</summary>
    private async ValueTask<bool> ReceiveRecordAsync(CancellationToken cancellation)
    {
        if (!await FillAsync(HeaderLength, cancellation))
            return false;
        if (_received[_start] is < (byte)ContentType.change_cipher_spec or > (byte)ContentType.application_data)
            throw new IOException($"the server sent \"{UnreadText()}\", which is not TLS");
        var length = HeaderLength + BinaryPrimitives.ReadUInt16BigEndian(_received.AsSpan(_start + 3));
        if (!await FillAsync(length, cancellation))
            return false;
        _start += length;
        try
        {
            _protocol.OfferInput(_received, _start - length, length);
            return true;
        }
        catch (TlsFatalAlertReceived alert)
        {
            throw new IOException($"the server sent the TLS alert {AlertDescription.GetName(alert.AlertDescription)}");
        }
        catch (TlsFatalAlert alert)
        {
            throw new IOException($"the server sent TLS that cannot be accepted: {alert.Message}");
        }
    }

    private string UnreadText() => WireText.Decode(_received.AsSpan(_start, Math.Min(_end - _start, TextShown))).Split('\r', '\n')[0];

    private async ValueTask<bool> FillAsync(int length, CancellationToken cancellation)
    {
        while (_end - _start < length)
        {
            _received.AsSpan(_start.._end).CopyTo(_received);
            _end -= _start;
            _start = 0;
            var count = await _inner.ReadAsync(_received.AsMemory(_end), cancellation);
            if (count == 0)
                return false;
            _end += count;
        }
        return true;
    }

    private ValueTask SendOutputAsync(CancellationToken cancellation)
    {
        var count = _protocol.GetAvailableOutputBytes();
        if (count == 0)
            return default;
        _protocol.ReadOutput(Scratch(count), 0, count);
        return _inner.WriteAsync(_scratch.AsMemory(0, count), cancellation);
    }

    private async Task TrySendOutputAsync(CancellationToken cancellation)
    {
        try
        {
            await SendOutputAsync(cancellation);
        }
        catch (Exception error) when (error is NetworkException or OperationCanceledException)
        {
            // The server has gone or has stopped reading, and the next read says so.
        }
    }

    private byte[] Scratch(int length)
    {
        if (_scratch.Length < length)
            _scratch = new byte[length];
        return _scratch;
    }
}
