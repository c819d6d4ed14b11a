using System.Globalization;
using System.Net;
using Conformance.Apps.Files;
using Conformance.Apps.Programs;
using Conformance.Apps.Tls;

namespace Conformance.Apps.Ftp.Client;

/// <summary>The control connection of every FTP client that we have.</summary>
internal sealed class FtpClient : IDisposable
{
    public const int DefaultPort = 21;
    public const string AnonymousPassword = "guest@example.org";
    private const int MaxPreliminaries = 16,
        LongestTimeout = 86_400;

    private static readonly TimeSpan ShortWait = TimeSpan.FromSeconds(2);

    private FtpClient(Caller caller, PeerConnection control) => (Caller, Control) = (caller, control);

    public Caller Caller { get; }

    public PeerConnection Control { get; private set; }

    /// <summary>Null for plain FTP.</summary>
    public Protection? Protection { get; private set; }

    public IPAddress Server => Control.Connection.RemoteEndPoint.Address;

    /// <summary>A command or a reply was cut off, or the server said 421, so nothing more can be said.</summary>
    public bool IsBroken { get; private set; }

    public bool IsPassive { get; set; } = true;

    /// <summary>Whether EPSV is tried before PASV. It goes off when an IPv4 server turns out not to have it.</summary>
    public bool TriesEpsv { get; set; } = true;

    /// <summary>The same for EPRT and PORT.</summary>
    public bool TriesEprt { get; set; }

    /// <summary>Without PORT, the server connects to the control connection's own port (RFC 959 section 3.2).</summary>
    public bool SendsPort { get; set; } = true;

    /// <summary>Where active mode listens. Null leaves it to the system.</summary>
    public (int First, int Last)? PortRange { get; set; }

    /// <summary>Gets each command, with the password hidden.</summary>
    public Action<string>? OnCommand { get; set; }

    public Action<ServerReply>? OnReply { get; set; }

    /// <summary>What FTP_TIMEOUT allows.</summary>
    public static TimeSpan TimeoutOf(Func<string, string?> variable) =>
        int.TryParse(variable("FTP_TIMEOUT"), CultureInfo.InvariantCulture, out var seconds) && seconds > 0
            ? TimeSpan.FromSeconds(Math.Min(seconds, LongestTimeout))
            : Caller.DefaultTimeout;

    /// <summary>What FTP_PASSIVE_MODE asks for, if it is set.</summary>
    public static bool? PassiveModeOf(Func<string, string?> variable) =>
        variable("FTP_PASSIVE_MODE") is { } mode ? mode is not ("NO" or "no") : null;

    public static async Task<FtpClient> ConnectAsync(Caller caller, string name, int port, CancellationToken cancellation) =>
        new(caller, await caller.OpenAsync(name, port, cancellation));

    /// <summary>Makes this a session of FTPS. The handshake is part of <see cref="GreetAsync"/>.</summary>
    public void Protect(TlsMode security, string host, TrustedRoots roots) => Protection = new Protection(this, security, host, roots);

    /// <summary>Reads the greeting, and starts TLS before or after it. After a failure nothing more may be sent.</summary>
    public async Task GreetAsync(CancellationToken cancellation)
    {
        if (Protection is { Security: TlsMode.Implicit })
            Control = await Protection.SecureControlAsync(cancellation);
        if (await FinalReplyAsync(cancellation) is { IsSuccess: false } greeting)
            throw new RefusalException("Connection refused by the server", greeting);
        if (Protection is { Security: TlsMode.Explicit })
            Control = await Protection.SecureControlAsync(cancellation);
        if (Protection is not null)
            await Protection.OfferPrivateDataAsync(cancellation);
    }

    /// <summary>Reads the greeting and logs in, anonymously if there is no user.</summary>
    public async Task LogInAsync(string? user, string? password, CancellationToken cancellation)
    {
        await GreetAsync(cancellation);
        var reply = await SendAsync($"USER {user ?? "anonymous"}", cancellation);
        if (reply.WantsMore)
            reply = await SendAsync($"PASS {password ?? (user is null or "anonymous" or "ftp" ? AnonymousPassword : "")}", cancellation);
        if (!reply.IsSuccess)
            throw new RefusalException("Authentication failed", reply);
    }

    /// <summary>Sends a command and returns its final reply.</summary>
    public async Task<ServerReply> SendAsync(string command, CancellationToken cancellation)
    {
        await WriteAsync(command, cancellation);
        return await FinalReplyAsync(cancellation);
    }

    public async Task RequireAsync(string command, string failure, CancellationToken cancellation)
    {
        if (await SendAsync(command, cancellation) is { IsSuccess: false } reply)
            throw new RefusalException(failure, reply);
    }

    /// <exception cref="FormatException">The command has a line end in it, which would start a second one.</exception>
    public async Task WriteAsync(string command, CancellationToken cancellation)
    {
        if (command.AsSpan().ContainsAny('\r', '\n', '\0'))
            throw new FormatException("a name or a password cannot hold CR, LF or NUL");
        OnCommand?.Invoke(command.ToUpperInvariant().Split(' ') is ["PASS" or "ACCT", _, ..] ? $"{command[..4]} ****" : command);
        IsBroken = true;
        await Control.WriteAsync($"{command}\r\n", cancellation);
        IsBroken = false;
    }

    public async Task<ServerReply> ReplyAsync(CancellationToken cancellation)
    {
        IsBroken = true;
        var reply = await ServerReply.ReadAsync(Control, cancellation);
        IsBroken = reply.Code == 421;
        OnReply?.Invoke(reply);
        return reply;
    }

    public async Task<ServerReply> FinalReplyAsync(CancellationToken cancellation)
    {
        for (var count = 0; count < MaxPreliminaries; count++)
        {
            if (await ReplyAsync(cancellation) is { IsPreliminary: false } reply)
                return reply;
        }
        IsBroken = true;
        throw new LimitException($"more than {MaxPreliminaries} preliminary replies in a row");
    }

    /// <summary>Sends ABOR and reads what is owed: the end of the transfer, and the answer to ABOR (RFC 959 section 4.1.3).</summary>
    public async Task AbortAsync(CancellationToken cancellation)
    {
        await SendAsync("ABOR", cancellation);
        if (await Control.HasInputAsync(ShortWait, cancellation))
        {
            await FinalReplyAsync(cancellation);
            return;
        }
        // Some servers give one reply for both, and others are only slow. No reply to ABOR is 200, so NOOP's shows which.
        if (await SendAsync("NOOP", cancellation) is { Code: not 200 } && await Control.HasInputAsync(ShortWait, cancellation))
            await FinalReplyAsync(cancellation);
    }

    /// <summary>Says goodbye, and does not wait long. Null if there is no answer.</summary>
    public async Task<ServerReply?> QuitAsync()
    {
        using var patience = new CancellationTokenSource(ShortWait, Caller.Host.Clock);
        try
        {
            if (IsBroken)
                return null;
            var farewell = await SendAsync("QUIT", patience.Token);
            if (Control.Connection is TlsConnection tls)
                await tls.TrySendCloseNotifyAsync(patience.Token);
            return farewell;
        }
        catch (Exception error) when (error is IOException or OperationCanceledException)
        {
            return null;
        }
    }

    public void Dispose() => Control.Dispose();
}
