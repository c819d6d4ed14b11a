using System.Net;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Stack.Files;

namespace Conformance.Harness.Ftp.Probe;

/// <summary>
/// One FTP session of the probe. It follows what each reply means for the session's state, and shares no code with our ftpd.
/// </summary>
internal sealed class FtpProbe : IDisposable
{
    /// <summary>Commands that leave a session as fit for inspecting files as a new one.</summary>
    private static readonly HashSet<string> Stateless =
    [
        .. "NOOP PWD XPWD SYST FEAT HELP STAT SIZE MDTM MLST MLSD LIST NLST".Split(' '),
        .. "RETR STOR APPE STOU DELE MKD RMD XMKD XRMD PASV PORT EPRT ALLO".Split(' '),
    ];

    private static readonly TimeSpan LateConnection = TimeSpan.FromMilliseconds(50);

    private readonly ProbeContext _context;
    private DataChannel? _prepared;
    private bool _isLoggedIn;
    private bool _hasOffset;

    public FtpProbe(ProbeContext context, ControlConnection control)
    {
        _context = context;
        Control = control;
        control.Sending = Guard;
        control.Answered = Follow;
        control.Abandoned = command => context.History.Add(command, this, Circumstances.None);
    }

    public ControlConnection Control { get; }

    public FtpReply? Greeting { get; set; }

    public IPAddress OwnAddress => Control.Connection.LocalEndPoint.Address;

    /// <summary>Where this session may write. Null only while the harness itself prepares or cleans.</summary>
    public Workspace? Workspace { get; set; }

    /// <summary>The working directory as far as the replies tell, or null if it is not known.</summary>
    public string? Directory { get; set; }

    /// <summary>Logged in, in the workspace, and with nothing unusual done since.</summary>
    public bool IsPlain { get; set; }

    /// <summary>Plain, open, and with nothing begun.</summary>
    public bool IsIdle => IsPlain && _prepared is null && Control is { IsClosed: false, Pending.Count: 0 };

    /// <summary>The argument of the last TYPE that succeeded.</summary>
    public string? Type { get; private set; }

    public bool ProtectsData { get; private set; }

    /// <summary>Connects to a passive port only after the transfer command, as RFC 4217 section 12.5 draws it.</summary>
    public bool ConnectsLate { get; set; }

    public DataChannel? Prepared => _prepared;

    public ProbeTransfer? Transfer { get; private set; }

    public static bool SetsUpData(string line) =>
        SentCommand.Parse(line) switch
        {
            { Verb: "PASV" } => true,
            { Verb: "EPSV", Argument: var argument } => !argument.Equals("ALL", StringComparison.OrdinalIgnoreCase),
            { Verb: "PORT" or "EPRT", Argument: var argument } => argument.Length == 0 || argument.Contains("{p", StringComparison.Ordinal),
            _ => false,
        };

    public async Task<FtpReply> SendAsync(string line)
    {
        await WriteLineAsync(line);
        return await Control.ReadFinalAsync();
    }

    public Task WriteLineAsync(string line) => Control.WriteAsync($"{Workspace?.Localize(line) ?? line}\r\n");

    /// <summary>Sends as much of USER, PASS and ACCT as the server asks for, and returns its last word.</summary>
    public async Task<FtpReply> LogInAsync() => await FinishLogInAsync(await SendAsync($"USER {_context.Site.User}"));

    /// <summary>Goes on from the reply to USER. The account may be asked for before the password or after it.</summary>
    public async Task<FtpReply> FinishLogInAsync(FtpReply toUser)
    {
        var reply = await GiveAccountAsync(toUser);
        if (reply.Code / 100 == 3 && reply.Code != 332)
            reply = await GiveAccountAsync(await SendAsync($"PASS {_context.Site.Password}"));
        return reply;
    }

    /// <summary>Answers a 332 with the account, if there is one. Any other reply is returned as it is.</summary>
    public async Task<FtpReply> GiveAccountAsync(FtpReply reply) =>
        reply.Code == 332 && _context.Site.Url.Account is { } account ? await SendAsync($"ACCT {account}") : reply;

    public async Task StartTlsAsync()
    {
        try
        {
            await Control.StartTlsAsync();
        }
        catch (Exception error) when (error is IOException or TimeoutException)
        {
            Control.Dispose();
            throw new ViolationException($"the TLS handshake failed: {error.Message}")
            {
                Symptom = new FtpSymptom(Trouble.ControlHandshake),
            };
        }
    }

    public async Task ProtectDataAsync()
    {
        (await SendAsync("PBSZ 0")).RequireSuccess();
        if (await SendAsync("PROT P") is { Code: 534 or 536 } refusal)
            throw new SkipException($"the server does not protect data connections ({refusal})", SkipReason.Unsupported);
        if (!ProtectsData)
            throw new ViolationException("\"PROT P\" was refused") { Symptom = new FtpSymptom(Trouble.Refusal, "PROT") };
    }

    public async Task UseTypeAsync(string type)
    {
        if (Type != type)
            await ProbeContext.AsSetUpAsync(async () => (await SendAsync($"TYPE {type}")).RequireSuccess());
    }

    /// <summary>Sends PASV, EPSV, PORT or EPRT and does the client's part, so that the next transfer can use the result.</summary>
    public async Task<FtpReply> PrepareDataAsync(string line, (Stack.Sockets.INetwork Network, IPAddress Address)? listener = null)
    {
        var channel = new DataChannel(_context, Control.Connection.RemoteEndPoint.Address);
        try
        {
            var isActive = SentCommand.Parse(line).Verb is "PORT" or "EPRT";
            var reply = await SendAsync(
                isActive ? channel.Listen(line, listener?.Network ?? _context.Site.Network, listener?.Address ?? OwnAddress) : line
            );
            // Only a 229 accepts the protocol that EPSV asked for. What else is right there is the scenario's subject.
            if (!reply.IsSuccess || reply is { Command: { Verb: "EPSV", Argument.Length: > 0 }, Code: not 229 })
                return reply;
            if (!isActive)
                channel.Accept(reply);
            if (!ConnectsLate)
                await channel.ConnectAsync();
            var replaced = _prepared;
            _prepared = channel;
            channel = replaced;
            return reply;
        }
        finally
        {
            channel?.Dispose();
        }
    }

    /// <summary>Arranges a data connection unless one is ready. <paramref name="command"/> is null for whichever way works here.</summary>
    public async Task EnsureDataAsync(string? command)
    {
        async Task<FtpReply> Prepare()
        {
            // A small server has no port to listen on until the connections that it closed have timed out.
            var line = command ?? _context.DataCommand;
            var knowledge = _context.Knowledge;
            var symptom = new FtpSymptom(Trouble.NoPortOffered, SentCommand.Parse(line).Verb);
            var reply = await PrepareDataAsync(line);
            foreach (var rest in SessionOpener.BackOffMilliseconds.TakeWhile(_ => reply.Code == 425 && !knowledge.AlwaysHangs(symptom)))
            {
                knowledge.Pacer.NoteStrain();
                await _context.DelayAsync(TimeSpan.FromMilliseconds(rest));
                reply = await PrepareDataAsync(line);
            }

            if (reply.Code == 425)
                knowledge.NoteHang(symptom, _context.ScenarioId);
            else
                knowledge.NoteNoHang(symptom);
            return reply.RequireSuccess();
        }

        if (_prepared is null)
            await (command is null ? ProbeContext.AsSetUpAsync(Prepare) : Prepare());
    }

    public async Task<ProbeTransfer> StartTransferAsync(string line, long limit)
    {
        await EnsureDataAsync(null);
        Transfer?.Dispose();
        Transfer = new ProbeTransfer(_context, Control, _prepared!, ProtectsData) { Limit = limit };
        _prepared = null;
        await Transfer.StartAsync(Workspace?.Localize(line) ?? line, ConnectsLate ? LateConnection : TimeSpan.Zero);
        return Transfer;
    }

    /// <summary>Connects to the passive port from another address, and takes what a download sends there in the next moment.</summary>
    public async Task<ProbeTransfer> StealAsync(DataChannel channel, Stack.Sockets.INetwork network, IPAddress thief, string line)
    {
        Transfer = new ProbeTransfer(_context, Control, channel, isProtected: false);
        _prepared = null;
        await Transfer.EavesdropAsync(network, thief, Workspace?.Localize(line) ?? line);
        return Transfer;
    }

    /// <summary>A whole transfer at full speed: an upload if there is <paramref name="content"/>, else a download.</summary>
    public async Task<ProbeTransfer> TransferAsync(
        string line,
        string type,
        Content? content = null,
        long limit = ProbeTransfer.DefaultLimit
    )
    {
        await UseTypeAsync(type);
        var transfer = await StartTransferAsync(line, limit);
        if (content is not null)
            await transfer.WriteAsync(content, Pace.Full);
        await transfer.FinishAsync(Pace.Full);
        return transfer;
    }

    /// <summary>Leaves politely.</summary>
    public async Task QuitAsync()
    {
        using (this)
        {
            _prepared?.Dispose();
            await Control.QuitAsync();
        }
    }

    public void Dispose()
    {
        Control.Dispose();
        _prepared?.Dispose();
        Transfer?.Dispose();
    }

    private void Guard(SentCommand command)
    {
        var isMoving = Control.Pending.Any(pending => Verbs.ChangesDirectory(pending.Verb) || pending.Verb is "USER" or "REIN" or "AUTH");
        SafetyRules.Check(command, _context.Site, Workspace, isMoving ? null : Directory, OwnAddress);
        var name = Workspace.PathIn(command);
        var isUnixPath = name == ".." || name.Contains('/', StringComparison.Ordinal);
        if (_context.Knowledge.HasOtherPaths && _isLoggedIn && Workspace is not null && isUnixPath)
            throw new SkipException("needs paths in the Unix form, and the server has another");
        IsPlain &= Stateless.Contains(command.Verb) || command is { Verb: "TYPE", Argument: "A" or "I" } or { Verb: "EPSV", Argument: "" };
        _context.History.Add(command, this, StateFor(command.Verb));
    }

    /// <summary>What is unusual about the session, as far as it bears on a command.</summary>
    private Circumstances StateFor(string verb)
    {
        var state = Circumstances.None;
        if (!_isLoggedIn && verb is not ("USER" or "PASS" or "ACCT" or "AUTH"))
            state |= Circumstances.BeforeLogin;
        if (Control.Tls is not null && _context.Site.Url.Security == FtpSecurity.None)
            state |= Circumstances.Protected;
        if (verb is "RETR" or "STOR" or "APPE" or "SIZE" && Type is null or ['A' or 'a', ..])
            state |= Circumstances.TextType;
        if (!Verbs.IsTransfer(verb))
            return state;
        if (Transfer is not null && Transfer.IsActive != _context.DataCommand is "PORT" or "EPRT")
            state |= Circumstances.OtherDataMode;
        return _hasOffset ? state | Circumstances.Offset : state;
    }

    private void Follow(FtpReply reply)
    {
        var (verb, argument) = reply.Command;
        Workspace?.Note(reply, Transfer?.Preliminary, Directory);
        if ((verb is "USER" or "REIN" && !reply.IsRefusal) || (verb == "AUTH" && reply.IsSuccess))
        {
            Directory = null;
            Type = null;
            ProtectsData &= verb == "USER";
            _isLoggedIn = false;
        }

        if (verb == "REST" || Verbs.IsTransfer(verb))
            _hasOffset = verb == "REST" && !reply.IsRefusal && argument != "0";
        if (!reply.IsSuccess)
            return;
        _isLoggedIn |= verb is "USER" or "PASS" or "ACCT";
        if (Verbs.ChangesDirectory(verb))
        {
            var path = verb is "CDUP" or "XCUP" ? ".." : argument;
            var isKnown = !path.StartsWith('~') && (Directory is not null || path.StartsWith('/'));
            Directory = isKnown ? UnixPath.Resolve(Directory ?? "/", path) : null;
        }

        if (verb == "TYPE")
            Type = argument;
        if (verb == "PROT")
            ProtectsData = !argument.Equals("C", StringComparison.OrdinalIgnoreCase);
    }
}
