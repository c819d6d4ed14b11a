using Conformance.Apps.Programs;
using Conformance.Apps.Tls;
using Conformance.Stack.Sockets;

namespace Conformance.Apps.Ftp.Client;

/// <summary>The TLS of one FTP session (RFC 4217). Whatever the server refuses, nothing goes on in the clear.</summary>
internal sealed class Protection(FtpClient client, TlsMode security, string host, TrustedRoots roots)
{
    // TLS 1.3 lets a server send a ticket at any time. One that never does costs a session this wait only a few times.
    private static readonly TimeSpan LateTicketWait = TimeSpan.FromMilliseconds(500);

    private readonly ControlSession _session = new(host, client.Caller.Host.Clock, new TicketPatience());
    private readonly ServerIdentity _identity = new(host, roots, client.Caller.Host.Clock);
    private bool _isDataPrivate;

    public TlsMode Security => security;

    /// <summary>Returns the connection that takes the place of the clear one.</summary>
    public async Task<PeerConnection> SecureControlAsync(CancellationToken cancellation)
    {
        if (security == TlsMode.Explicit && await client.SendAsync("AUTH TLS", cancellation) is { IsSuccess: false } refusal)
            throw new IOException($"the server refuses TLS: {refusal}");
        // Anybody on the path could have added it, to have it taken for the answer to a protected command.
        if (client.Control.HasUnread)
            throw new IOException("the server sent plain text after it agreed to start TLS");
        return await ShakeHandsAsync(client.Control.Connection, isControl: true, cancellation);
    }

    /// <summary>Asks for protected data before the login. A server that wants the login first is asked again at a transfer.</summary>
    public async Task OfferPrivateDataAsync(CancellationToken cancellation)
    {
        if (await AskForPrivateDataAsync(cancellation) is { IsSuccess: false, Code: not (503 or 530) } refusal)
            throw Refused(refusal);
    }

    public async Task RequirePrivateDataAsync(CancellationToken cancellation)
    {
        if (!_isDataPrivate && await AskForPrivateDataAsync(cancellation) is { IsSuccess: false } refusal)
            throw Refused(refusal);
    }

    /// <summary>We are the TLS client, whichever side made the connection (RFC 4217 section 7).</summary>
    public async Task<PeerConnection> SecureDataAsync(Connection data, CancellationToken cancellation)
    {
        if (_session.Tls12 is null && !_session.Tickets.HasUnused)
            await AwaitTicketAsync(cancellation);
        return await ShakeHandsAsync(data, isControl: false, cancellation);
    }

    private static IOException Refused(ServerReply reply) => new($"the server refuses to protect data connections: {reply}");

    private async Task<ServerReply> AskForPrivateDataAsync(CancellationToken cancellation)
    {
        // Only the answer to PROT decides, because some servers of implicit FTPS have no use for PBSZ.
        await client.SendAsync("PBSZ 0", cancellation);
        var reply = await client.SendAsync("PROT P", cancellation);
        _isDataPrivate = reply.IsSuccess;
        return reply;
    }

    private async Task AwaitTicketAsync(CancellationToken cancellation)
    {
        // A ticket is taken in only while the control connection is being read.
        using var enough = new CancellationTokenSource();
        var reading = client.Control.HasInputAsync(enough.Token);
        try
        {
            await _session.Tickets.WaitForUnusedAsync(LateTicketWait, cancellation);
        }
        finally
        {
            enough.Cancel();
            await reading;
        }
    }

    private async Task<PeerConnection> ShakeHandsAsync(Connection connection, bool isControl, CancellationToken cancellation)
    {
        var caller = client.Caller;
        var tls = await PeerConnection.TimedAsync(
            caller.Host.Clock,
            caller.Timeout,
            token => TlsConnection.ConnectAsync(connection, new CheckingClient(_session, _identity, isControl), token),
            cancellation
        );
        return caller.Own(tls);
    }
}
