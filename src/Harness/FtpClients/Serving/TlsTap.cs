using System.Buffers.Binary;
using System.Net.Security;
using Conformance.Stack.Sockets;

namespace Conformance.Harness.FtpClients.Serving;

/// <summary>Lies under the server's TLS, and sees in the records what <see cref="SslStream"/> does not tell.</summary>
internal sealed class TlsTap(Connection connection) : AsyncStream
{
    public const byte HandshakeRecord = 22;

    private const byte EncryptedRecord = 23;
    private const int RecordHeader = 5;

    // In either hello, the session id follows the record's and the message's headers, the version and 32 random bytes.
    private const int SessionIdAt = RecordHeader + 4 + 2 + 32;
    private const int SessionTicket = 35;
    private const int PreSharedKey = 41;

    // More than any client's hello.
    private const int KeptLength = 16_384;

    private readonly List<byte> _hello = [];
    private byte[]? _tickets;
    private bool _isShakingHands;

    /// <summary>The id that the server has given the session.</summary>
    public byte[]? SessionId { get; private set; }

    /// <summary>TLS stops reading at close_notify, so it comes to the end of the connection only if there was none.</summary>
    public bool HasSeenEnd { get; private set; }

    /// <summary>
    /// Holds TLS 1.3's tickets back until there is something else to send. An uploading client never reads them, and closing a socket
    /// with unread bytes resets it, which would lose the end of the upload now and then.
    /// </summary>
    public bool DelaysTickets { get; init; }

    public async Task<SslStream> AcceptAsync(ServerPlan plan, CancellationToken cancellation)
    {
        var tls = new SslStream(this, leaveInnerStreamOpen: true);
        var options = new SslServerAuthenticationOptions
        {
            ServerCertificateContext = plan.Credentials,
            EnabledSslProtocols = plan.TlsVersions,
        };
        _isShakingHands = true;
        try
        {
            await tls.AuthenticateAsServerAsync(options, cancellation);
            _isShakingHands = false;
            return tls;
        }
        catch
        {
            tls.Dispose();
            throw;
        }
    }

    /// <summary>Whether the client's hello asked to resume: with a ticket, or with the id of the control connection's session.</summary>
    public bool OffersToResume(TlsTap control)
    {
        // The handshake has succeeded, so the hello is well formed. Only one that spans records can end early here.
        ReadOnlySpan<byte> rest = _hello.ToArray().AsSpan(SessionIdAt);
        var id = Take(ref rest, lengthBytes: 1);
        if (id.Length > 0 && id.SequenceEqual(control.SessionId))
            return true;
        Take(ref rest, lengthBytes: 2);
        Take(ref rest, lengthBytes: 1);
        for (rest = Take(ref rest, lengthBytes: 2); rest.Length >= 4;)
        {
            var type = BinaryPrimitives.ReadUInt16BigEndian(rest);
            rest = rest[2..];
            if (Take(ref rest, lengthBytes: 2).Length > 0 && type is SessionTicket or PreSharedKey)
                return true;
        }

        return false;
    }

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        var count = await connection.ReadAsync(buffer, cancellationToken);
        if (_hello.Count < KeptLength)
            _hello.AddRange(buffer.Span[..count]);
        HasSeenEnd |= count == 0 && buffer.Length > 0;
        return count;
    }

    public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
    {
        if (SessionId is null && buffer.Span is [HandshakeRecord, ..] && buffer.Length > SessionIdAt)
        {
            var rest = buffer.Span[SessionIdAt..];
            SessionId = Take(ref rest, lengthBytes: 1).ToArray();
        }

        if (DelaysTickets && _isShakingHands && buffer.Span is [EncryptedRecord, ..])
        {
            _tickets = [.. _tickets ?? [], .. buffer.Span];
            return ValueTask.CompletedTask;
        }

        byte[] bytes = [.. _tickets ?? [], .. buffer.Span];
        _tickets = null;
        return connection.WriteAsync(bytes, cancellationToken);
    }

    /// <summary>Takes a field that starts with its own length.</summary>
    private static ReadOnlySpan<byte> Take(scoped ref ReadOnlySpan<byte> rest, int lengthBytes)
    {
        if (rest.Length < lengthBytes)
            return rest = [];
        var length = Math.Min(lengthBytes == 1 ? rest[0] : BinaryPrimitives.ReadUInt16BigEndian(rest), rest.Length - lengthBytes);
        var field = rest.Slice(lengthBytes, length);
        rest = rest[(lengthBytes + length)..];
        return field;
    }
}
