using System.Net.Sockets;
using Conformance.Apps.Files;
using Conformance.Apps.Ftp.Client;
using Conformance.Apps.Programs;
using Conformance.Apps.Tls;
using Conformance.Stack.Files;
using Conformance.Stack.Sockets;

namespace Conformance.Apps.Ftp.Interpreter;

/// <summary>open, user and account, and the auto-login with its .netrc.</summary>
internal static class Login
{
    private const int ElksDelayMilliseconds = 800;
    private const UnixFileMode OpenToOthers = (UnixFileMode)0b000_111_111;

    public static async Task OpenAsync(Session ftp, IReadOnlyList<string> words)
    {
        var url = words[0].Contains("://", StringComparison.Ordinal) ? Url.Parse(words[0]) : new Url("ftp", words[0], null, "");
        if (FtpSchemes.SecurityOf(url.Scheme) is null)
            throw new FormatException($"{url.Scheme}:// cannot be opened; use ftp://, ftpes:// or ftps://");
        var directory = FtpPath.OfUrl($"{url.Path}/");
        await ConnectAsync(ftp, words.Count > 1 ? url with { Port = FtpArguments.PortOf(words[1]) } : url);
        if (url.User is not null)
            await IdentifyAsync(ftp, url.User, url.Password, null);
        else if (ftp.Settings.IsElks)
            await AskAsElksAsync(ftp);
        else if (ftp.Settings[Toggle.Anonymous])
            await AnonymouslyAsync(ftp);
        else if (ftp.Settings[Toggle.AutoLogin])
            await AutomaticallyAsync(ftp, FindEntry(ftp, url.Host) ?? new NetrcEntry(url.Host));
        if (directory.Directories.Count > 0)
            await directory.EnterAsync(ftp.Server.Client, mayCreate: false, ftp.Patience);
    }

    /// <summary>ftp:// does not turn off the TLS that a flag has asked for.</summary>
    public static TlsMode SecurityFor(Session ftp, Url url) =>
        url.Scheme == "ftp" ? ftp.Settings.Security : FtpSchemes.SecurityOf(url.Scheme) ?? TlsMode.None;

    public static async Task ConnectAsync(Session ftp, Url url)
    {
        var settings = ftp.Settings;
        if (ftp.Current is { } open)
            throw new CommandException($"Already connected to {open.Name}, use close first.");
        var security = SecurityFor(ftp, url);
        var roots = security == TlsMode.None ? null : TrustedRoots.Of(ftp.Process, settings.RootsFile);
        var port = url.Port ?? settings.Port ?? FtpSchemes.PortOf(security);
        var (name, number) = settings[Toggle.Gate] ? (settings.GateHost!, settings.GatePort) : (url.Host, port);
        if (settings is { IsElks: true, ShowsCommands: true })
            ftp.Say($"Connecting to {name} @ {number}");
        try
        {
            var client = await FtpClient.ConnectAsync(await ftp.CallerAsync(), name, number, ftp.Interrupt);
            if (roots is not null)
                client.Protect(security, name, roots);
            ftp.Current = new Remote(ftp, client, url.Host) { IsGated = settings[Toggle.Gate] };
        }
        catch (NetworkException error)
        {
            throw settings.IsElks && error.Error == SocketError.HostNotFound
                ? new CommandException("Host name not found.")
                : new IOException($"cannot connect to {name} port {number}: {error.Message}");
        }
        if (settings.IsElks || settings.ShowsReplies)
            ftp.Say($"Connected to {name}.");
        await GreetAsync(ftp);
    }

    public static Task AnonymouslyAsync(Session ftp) => IdentifyAsync(ftp, "anonymous", FtpClient.AnonymousPassword, null);

    /// <summary>Logs in as an entry of .netrc says, asking for what it leaves out, and runs its init macro.</summary>
    public static async Task AutomaticallyAsync(Session ftp, NetrcEntry entry)
    {
        foreach (var (name, lines) in ftp.IsProxy ? [] : entry.Macros)
            ftp.Macros.Define(name, lines);
        await IdentifyAsync(
            ftp,
            entry.Login ?? await AskNameAsync(ftp, ftp.Process.Variable("USER") ?? ftp.Process.Variable("LOGNAME") ?? "anonymous"),
            entry.Password,
            entry.Account
        );
        if (!ftp.IsProxy && ftp.Macros.Has("init"))
            await new CommandLoop(ftp).RunMacroAsync("init", []);
    }

    public static async Task IdentifyAsync(Session ftp, string user, string? password, string? account)
    {
        var server = ftp.Server;
        server.ForgetType();
        // The ELKS guide's examples show the end of the exchange and not its middle.
        async Task<ServerReply> SendAsync(string command)
        {
            var reply = await server.SendAsync(command, ftp.Settings.IsElks ? Shown.Never : Shown.IfVerbose);
            foreach (var line in ftp.Settings is { IsElks: true, ShowsCommands: false } && !reply.WantsMore ? reply.Lines : [])
                ftp.Say(line);
            return reply;
        }

        var reply = await SendAsync(server.IsGated ? $"USER {user}@{server.Name}" : $"USER {user}");
        var problem = reply.Code >= 400 ? "Error in username" : "Login failed";
        if (reply.WantsMore && reply.Code != 332)
            reply = await SendAsync($"PASS {password ?? await AskSecretAsync(ftp, "Password:")}");
        if (reply.WantsMore)
            (reply, account) = (await SendAsync($"ACCT {account ?? await AskSecretAsync(ftp, "Account:")}"), null);
        if (!reply.IsSuccess)
            throw new CommandException(ftp.Settings.IsElks ? $"{problem}: {reply}" : "Login failed.");
        server.User = user;
        if (account is not null)
            await server.SendAsync($"ACCT {account}");
        await LearnSystemAsync(ftp);
    }

    public static async Task<string> AskSecretAsync(Session ftp, string prompt) =>
        await ftp.AskAsync(prompt, isSecret: true) ?? throw new CommandException("Login aborted: the input has ended.");

    /// <summary>What .netrc says about a host, if anything.</summary>
    public static NetrcEntry? FindEntry(Session ftp, string host)
    {
        if (ftp.Process.Variable("HOME") is not { Length: > 0 } home)
            return null;
        var path = ftp.PathOf(UnixPath.Join(home, ".netrc"));
        NetrcEntry? entry;
        try
        {
            entry = ftp.Files.ReadSettings(path) is { } text ? new Netrc(text).Find(host, null) : null;
        }
        catch (Exception error) when (error is FormatException or FileSystemException or LimitException)
        {
            throw new IOException($"{path}:{(error is FormatException ? "" : " ")}{error.Message}");
        }
        var isSecret = entry is { Account: not null } or { Password: not null, Login: not "anonymous" };
        return isSecret && (ftp.Files.Find(path)!.Mode & OpenToOthers) != 0 && !OperatingSystem.IsWindows()
            ? throw new IOException($"{path} is readable by others. Remove the password, or make the file unreadable by others.")
            : entry;
    }

    private static async Task GreetAsync(Session ftp)
    {
        var server = ftp.Server;
        try
        {
            await server.ShowingAsync(Loudly(ftp), async () =>
            {
                await server.Client.GreetAsync(ftp.Interrupt);
                return true;
            });
        }
        catch (Exception error) when (error is RefusalException || server.Client.Protection is not null)
        {
            // A script goes on after a failure, and its next line may hold the password.
            server.Dispose();
            ftp.Current = null;
            throw;
        }
    }

    private static Shown Loudly(Session ftp) => ftp.Settings.IsElks ? Shown.Always : Shown.IfVerbose;

    private static async Task<string> AskNameAsync(Session ftp, string usual) =>
        (
            await ftp.AskAsync($"Name ({ftp.Server.Name}:{usual}): ") ?? throw new CommandException("Login aborted: the input has ended.")
        ).Trim()
            is { Length: > 0 } typed
            ? typed
            : usual;

    private static async Task AskAsElksAsync(Session ftp)
    {
        var (settings, control) = (ftp.Settings, ftp.Server.Client.Control.Connection);
        if (settings[Toggle.Qemu])
        {
            ftp.Say(
                control.RemoteEndPoint.Address.Equals(control.LocalEndPoint.Address)
                    ? "loopback detected, disabling QEMU mode."
                    : "QEMU set to 1"
            );
        }

        var usual = settings.User ?? "ftp";
        await IdentifyAsync(ftp, settings.Password is null ? await AskNameAsync(ftp, usual) : usual, settings.Password, null);
    }

    private static async Task LearnSystemAsync(Session ftp)
    {
        var (server, isElks) = (ftp.Server, ftp.Settings.IsElks);
        var system = await server.SendAsync("SYST", Shown.Never) is { IsSuccess: true } reply ? reply.Text : "";
        var isUnix = system.Contains("UNIX", StringComparison.Ordinal);
        server.Native = isUnix ? TransferType.Binary : TransferType.Ascii;
        if (isElks)
        {
            ftp.Say(isUnix ? "Remote system is Unix/Linux, using binary mode" : "File transfer mode is ASCII");
        }
        else if (system != "")
        {
            ftp.Report($"Remote system type is {system.Split(' ')[0].TrimEnd('.')}.");
            ftp.Report($"Using {server.Type.Name} mode to transfer files.");
        }

        // Connections in quick succession fill ktcp's memory, where each stays through TIME-WAIT.
        if (isElks && system.Contains("ELKS", StringComparison.Ordinal))
        {
            ftp.Say($"Server is ELKS; setting passive mode delay to {ElksDelayMilliseconds}ms");
            await server.SendAsync($"SITE MDLY {ElksDelayMilliseconds}");
            ftp.Settings.Delay = TimeSpan.FromMilliseconds(ElksDelayMilliseconds);
        }
    }
}
