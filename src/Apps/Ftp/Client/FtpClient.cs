using System.Net.Sockets;
using Conformance.Apps.Programs;
using Conformance.Stack.Sockets;

namespace Conformance.Apps.Ftp.Client;

/// <summary>The control connection of every FTP client that we have.</summary>
internal sealed class FtpClient : IDisposable
{
    public const int DefaultPort = 21;
    private const int MaxPreliminaries = 16;

    private FtpClient(Host host, PeerConnection control, TimeSpan timeout) => (Host, Control, Timeout) = (host, control, timeout);

    public Host Host { get; }

    public PeerConnection Control { get; }

    public TimeSpan Timeout { get; }

    public bool IsPassive { get; set; } = true;

    /// <summary>Whether EPSV is tried before PASV. It goes off when an IPv4 server turns out not to have it.</summary>
    public bool TriesEpsv { get; set; } = true;

    /// <summary>Gets each command, with the password hidden, and each line of each reply.</summary>
    public Action<string>? Trace { get; set; }

    public static async Task<FtpClient> ConnectAsync(
        Host host,
        string name,
        int port,
        AddressFamily family,
        TimeSpan timeout,
        CancellationToken cancellation
    ) => new(host, await PeerConnection.OpenAsync(host, name, port, family, timeout, cancellation), timeout);

    /// <summary>Reads the greeting and logs in, anonymously if there is no user.</summary>
    public async Task LogInAsync(string? user, string? password, CancellationToken cancellation)
    {
        if (await FinalReplyAsync(cancellation) is { IsSuccess: false } greeting)
            throw new RefusalException("Connection refused by the server", greeting);
        var reply = await SendAsync($"USER {user ?? "anonymous"}", cancellation);
        if (reply.WantsMore)
            reply = await SendAsync($"PASS {password ?? (user is null or "anonymous" or "ftp" ? "guest@example.org" : "")}", cancellation);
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
        Trace?.Invoke(command.StartsWith("PASS ", StringComparison.Ordinal) ? "---> PASS ****" : $"---> {command}");
        await Control.WriteAsync($"{command}\r\n", cancellation);
    }

    public async Task<ServerReply> ReplyAsync(CancellationToken cancellation)
    {
        var reply = await ServerReply.ReadAsync(Control, cancellation);
        foreach (var line in reply.Lines)
            Trace?.Invoke(line);
        return reply;
    }

    public async Task<ServerReply> FinalReplyAsync(CancellationToken cancellation)
    {
        for (var count = 0; count < MaxPreliminaries; count++)
        {
            if (await ReplyAsync(cancellation) is { IsPreliminary: false } reply)
                return reply;
        }
        throw new LimitException($"more than {MaxPreliminaries} preliminary replies in a row");
    }

    /// <summary>Says goodbye, and does not wait long.</summary>
    public async Task QuitAsync()
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(2), Host.Clock);
        try
        {
            await SendAsync("QUIT", patience.Token);
        }
        catch (Exception error) when (error is IOException or OperationCanceledException)
        {
            // Nothing depends on the answer.
        }
    }

    public void Dispose() => Control.Dispose();
}
