using Conformance.Harness.Core.Features;
using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Ftp.World;
using Conformance.Stack.Files;

namespace Conformance.Fuzzing.Walks;

/// <summary>The control connection of one walk, with the model of its state. It logs in again where the server needs that.</summary>
internal sealed class WalkSession
{
    private readonly Referee _referee;
    private readonly Experience _experience;
    private FtpProbe? _probe;
    private bool _wasRefused;

    public WalkSession(FtpWorld world, Repertoire repertoire, Experience experience)
    {
        World = world;
        Repertoire = repertoire;
        Phrasing = new Phrasing(Model);
        _experience = experience;
        _referee = new Referee(Model, experience, Transcript);
    }

    public FtpWorld World { get; }

    public Repertoire Repertoire { get; }

    public ServerModel Model { get; } = new();

    public WalkTranscript Transcript { get; } = new();

    public Phrasing Phrasing { get; }

    public FtpProbe Probe => _probe!;

    /// <summary>The command that is under way, as the transcript would have it.</summary>
    public string Pending { get; set; } = "";

    /// <summary>Whether this connection has carried a transfer command.</summary>
    public bool HasTransferred { get; set; }

    /// <summary>Whether a data connection has been set up since the login, and no transfer command has come for it.</summary>
    public bool HasDataConnection { get; set; }

    /// <summary>The verbs that were rightly refused in this walk, because something stood in their way.</summary>
    public HashSet<string> RefusedVerbs { get; } = [];

    public async Task OpenAsync() => _probe = await World.UseAsync();

    /// <summary>A transcript's root is the scratch directory.</summary>
    public string OnWire(string line) =>
        line.Split(' ', 2) is [var verb, ['/', ..] path] ? $"{verb} {World.Workspace.Path}{path.TrimEnd('/')}" : line;

    /// <summary>Whether the server is known to get this command wrong, so that it is not sent.</summary>
    public bool Avoids(string line, Expectation expectation) =>
        Repertoire.Avoided.Contains((SentCommand.Parse(line).Verb, expectation.Obstacle));

    /// <inheritdoc cref="Referee.Judge"/>
    public bool Judge(string line, FtpReply reply, Expectation expectation, IEnumerable<string>? data = null)
    {
        _wasRefused = reply.IsRefusal;
        if (reply.IsRefusal && expectation.Obstacle != Obstacle.None)
            RefusedVerbs.Add(SentCommand.Parse(line).Verb);
        return _referee.Judge(line, reply, expectation, data);
    }

    /// <summary>Returns the reply if the command succeeded, and otherwise null.</summary>
    public async Task<FtpReply?> SendAsync(string line, Expectation expectation)
    {
        if (Avoids(line, expectation))
            return null;
        await RecoverAsync();
        Pending = line;
        var reply = await Probe.SendAsync(OnWire(line));
        return Judge(line, reply, expectation) ? reply : null;
    }

    /// <inheritdoc cref="SendAsync(string, Expectation)"/>
    public Task<FtpReply?> SendAsync(Move move, Expectation expectation) => SendAsync(Phrasing.LineFor(move), expectation);

    /// <summary>Replaces the session if the server has hung up after a refusal.</summary>
    public Task RecoverAsync() => _wasRefused && Repertoire.RenewsAfterRefusals ? RenewAsync() : Task.CompletedTask;

    /// <summary>Goes on in a new session, with the same type and working directory.</summary>
    public async Task RenewAsync()
    {
        var directory = Model.Directory;
        var isText = Model.IsText;
        await ReconnectAsync();
        var commands = UnixPath.Names(directory).Select(name => $"CWD {name}").ToList();
        if (isText is not null)
            commands.Add(isText.Value ? "TYPE A" : "TYPE I");
        foreach (var command in commands)
        {
            if (await SendAsync(command, Expectation.Anything) is null)
                throw new SkipException("a new session could not be put in the state of the old one");
        }

        Model.Directory = directory;
        Model.IsText = isText;
    }

    public async Task ReconnectAsync()
    {
        _probe = await World.ConnectAsync();
        _wasRefused = false;
        HasTransferred = false;
        Model.Renaming = null;
        Transcript.AddConnection();
        await LogInAsync();
    }

    public async Task ReinitializeAsync()
    {
        // REIN also ends TLS, and servers differ in when.
        if (World.Context.Site.Url.Security == FtpSecurity.None && await SendAsync("REIN", Expectation.Anything) is not null)
            await LogInAsync();
    }

    private async Task LogInAsync()
    {
        const string EarlyCommand = "CWD .";
        var site = World.Context.Site;
        var beforeLogin = Expectation.Refusal(Obstacle.NoLogin);
        var triesEarly = Repertoire is { RenewsAfterRefusals: false, RenewsAfterTransfers: false } && !Avoids(EarlyCommand, beforeLogin);
        Pending = EarlyCommand;
        var early = triesEarly ? await Probe.SendAsync(EarlyCommand) : null;
        Pending = "USER {user}";
        var last = await Probe.SendAsync($"USER {site.User}");
        // A server that is open to all need not wait for the login. One wrong password in a run tells whether this is such a server.
        var asksForPassword = last.Code == 331 && !site.Url.IsAnonymous;
        if (early is { IsRefusal: false } && asksForPassword && _experience.AcceptsAnyPassword is null)
        {
            last = await Probe.SendAsync("PASS not-the-one");
            _experience.AcceptsAnyPassword = last.IsSuccess;
        }

        var isGuarded = asksForPassword && _experience.AcceptsAnyPassword != true;
        if (early is not null)
            _referee.Judge(EarlyCommand, early, isGuarded ? beforeLogin : Expectation.Anything);
        last = await Probe.FinishLogInAsync(last);
        if (!last.IsSuccess)
            throw new SkipException("the login did not succeed again");
        Transcript.AddLogin();
        if (site.Url.Security != FtpSecurity.None)
            await Probe.ProtectDataAsync();
        await ProbeContext.AsSetUpAsync(() => World.ReturnAsync(Probe));
        Model.Directory = UnixPath.Root;
        Model.IsText = null;
        HasDataConnection = false;
    }
}
