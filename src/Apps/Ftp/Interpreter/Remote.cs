using Conformance.Apps.Ftp.Client;

namespace Conformance.Apps.Ftp.Interpreter;

/// <summary>When the replies to a command are shown. Debugging shows them all.</summary>
internal enum Shown
{
    Never,

    /// <summary>Only failures.</summary>
    IfFailed,

    /// <summary>Failures, and in verbose mode the rest.</summary>
    IfVerbose,
    Always,
}

/// <summary>A control connection as ftp uses it: it shows the dialogue, and keeps the server's type in step with the user's.</summary>
internal sealed class Remote : IDisposable
{
    private readonly Session _session;
    private Shown _shown = Shown.IfVerbose;
    private string _lastVerb = "";
    private TransferType? _onWire;

    public Remote(Session session, FtpClient client, string name)
    {
        (_session, Client, Name) = (session, client, name);
        client.TriesEpsv = client.TriesEprt = Settings[Toggle.Extended];
        client.OnCommand = Announce;
        client.OnReply = Show;
    }

    public FtpClient Client { get; }

    /// <summary>The host as the user named it.</summary>
    public string Name { get; }

    /// <summary>A gateway stands between us and the host.</summary>
    public bool IsGated { get; init; }

    public string? User { get; set; }

    /// <summary>The type unless the user has chosen one.</summary>
    public TransferType Native { get; set; } = TransferType.Ascii;

    public TransferType Type => Settings.Type ?? Native;

    private Settings Settings => _session.Settings;

    public Task<ServerReply> SendAsync(string command, Shown shown = Shown.IfVerbose) =>
        ShowingAsync(shown, () => Client.SendAsync(command, _session.Patience));

    public async Task<T> ShowingAsync<T>(Shown shown, Func<Task<T>> dialogue)
    {
        (var before, _shown) = (_shown, shown);
        try
        {
            return await dialogue();
        }
        finally
        {
            _shown = before;
        }
    }

    /// <summary>Sends TYPE unless the server has that type already.</summary>
    public async Task UseAsync(TransferType type)
    {
        if (_onWire != type && await SendTypeAsync(type, Shown.IfFailed) is { IsSuccess: false } refusal)
            throw new RefusalException("Cannot set the type", refusal);
    }

    public async Task<ServerReply> SendTypeAsync(TransferType type, Shown shown)
    {
        var reply = await SendAsync($"TYPE {type.Code}", shown);
        _onWire = reply.IsSuccess ? type : _onWire;
        return reply;
    }

    /// <summary>A new login may have put the server back to its defaults.</summary>
    public void ForgetType() => _onWire = null;

    /// <summary>Starts a transfer as the settings say.</summary>
    public async Task<DataTransfer> StartAsync(string command, TransferType type, long offset = 0)
    {
        // QEMU forwards only the ports that it was told of, so it is only within the machine that a server can connect to us.
        if (Settings[Toggle.Qemu] && !Settings[Toggle.Passive] && !Client.Server.Equals(Client.Control.Connection.LocalEndPoint.Address))
            throw new CommandException("Active mode is not supported in QEMU, use passive mode.");
        (Client.IsPassive, Client.SendsPort) = (Settings[Toggle.Passive], Settings[Toggle.SendPort]);
        Client.PortRange =
            Settings[Toggle.Restrict] ? (49152, 65535)
            : Settings.Dialect == Dialect.Bsd ? (1024, 4999)
            : null;
        await UseAsync(type);
        return await DataTransfer.StartAsync(Client, command, offset, "Transfer refused", _session.Patience);
    }

    public async Task QuitAsync()
    {
        var reply = await ShowingAsync(Settings.IsElks ? Shown.Never : Shown.IfVerbose, Client.QuitAsync);
        if (Settings.IsElks && reply is not null)
            _session.Say($"Closing: {reply}");
    }

    public void Dispose() => Client.Dispose();

    private void Announce(string command)
    {
        _lastVerb = command.Split(' ')[0];
        if (Settings.ShowsCommands)
            _session.Say($"---> {command}");
    }

    private void Show(ServerReply reply)
    {
        // A refusal of these is followed by the older command, and that of a guess is no failure.
        var hasFailed = reply.Code >= 400 && (_lastVerb is not ("EPSV" or "EPRT") || reply.Code == 421);
        var isShown = _shown switch
        {
            Shown.Never => reply.Code == 421,
            Shown.IfFailed => hasFailed,
            Shown.IfVerbose => hasFailed || Settings.ShowsReplies,
            _ => true,
        };
        var prefix = _session.Other is not null && _session.Current is not null ? $"{Name}:" : "";
        foreach (var line in isShown || Settings.ShowsCommands ? reply.Lines : [])
            _session.Say(prefix + line);
    }
}
