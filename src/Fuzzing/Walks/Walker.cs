using Conformance.Harness.Core.Features;
using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Ftp.World;
using Conformance.Stack.Files;
using static Conformance.Fuzzing.Walks.Expectation;

namespace Conformance.Fuzzing.Walks;

/// <summary>
/// Takes one walk in a scratch directory. Where servers may differ the model follows this one, and where its state is no longer known
/// the walk ends without a verdict, by a <see cref="SkipException"/>.
/// </summary>
internal sealed partial class Walker(FtpWorld world, WalkTranscript transcript)
{
    /// <summary>Verbs of a move whose subject is a whole command: one that changes nothing, and one that must be refused.</summary>
    public const string Harmless = "(harmless)",
        Malformed = "(malformed)";

    private readonly ServerModel _model = new();
    private FtpProbe? _probe;

    /// <summary>The command that is under way, as the transcript would have it.</summary>
    public string Pending { get; private set; } = "";

    private FtpProbe Probe => _probe!;

    public async Task TakeAsync(IEnumerable<Move> moves)
    {
        _probe = await world.UseAsync();
        if (world.Workspace is not { Prefix: "", Unwritable: null })
            throw new FeatureException("a walk needs an account that can make a directory and write in it");
        foreach (var move in moves)
        {
            var renaming = _model.Renaming;
            // Some servers refuse everything but RNTO after an RNFR.
            transcript.IsLenient = renaming is { } pending && (pending.IsStale || move.Verb != "RNTO");
            _model.Renaming = renaming is var (path, _) ? (path, true) : null;
            await (move.Verb == "RNTO" ? RenameToAsync(move, renaming) : TakeAsync(move));
        }
    }

    private Task TakeAsync(Move move) =>
        move.Verb switch
        {
            "STOR" or "APPE" => UploadAsync(move),
            "RETR" => DownloadAsync(move),
            "NLST" or "MLSD" => ListAsync(move),
            "SIZE" or "MDTM" => InspectAsync(move),
            "DELE" or "RMD" => RemoveAsync(move),
            "MKD" => MakeDirectoryAsync(move),
            "CWD" or "CDUP" => ChangeDirectoryAsync(move),
            "PWD" => PrintDirectoryAsync(),
            "RNFR" => RenameFromAsync(move),
            "TYPE" => SetTypeAsync(move),
            "REST" => RestartForNothingAsync(move),
            "PASV" or "EPSV" => PrepareAsync(move.Verb),
            Harmless => SendAsync(move.Subject, Success(move.Subject)),
            Malformed => SendAsync(move.Subject, Refusal("no server can obey that")),
            _ => LogInAgainAsync(move),
        };

    private string LineFor(Move move) =>
        $"{(move.Form == Form.LowerCase ? move.Verb.ToLowerInvariant() : move.Verb)} {_model.Spell(move.Subject, move.Form)}";

    /// <summary>A policy may go by the place and by how it is spelt. For reading, that a name was accepted is enough.</summary>
    private Expectation Works(Move move, bool reads, params object?[] more)
    {
        var spelt = _model.Spell(move.Subject, move.Form);
        return Success([
            reads ? UnixPath.Parent(move.Subject) : move.Subject,
            spelt[0] is '/' or '.' ? spelt.Split('/')[0] + "/" : "",
            .. more,
        ]);
    }

    /// <summary>A transcript's root is the scratch directory.</summary>
    private string OnWire(string line) =>
        line.Split(' ', 2) is [var verb, ['/', ..] path] ? $"{verb} {world.Workspace.Path}{path.TrimEnd('/')}" : line;

    private async Task<FtpReply?> SendAsync(string line, Expectation expectation) =>
        await Probe.SendAsync(OnWire(Pending = line)) is var reply && transcript.Judge(line, reply, expectation) ? reply : null;

    private async Task SetTypeAsync(Move move)
    {
        var line = $"TYPE {move.Subject}";
        if (await SendAsync(move.Form == Form.LowerCase ? line.ToLowerInvariant() : line, Success(move.Subject)) is not null)
            _model.IsText = move.Subject == "A";
    }

    private async Task InspectAsync(Move move)
    {
        var expectation =
            !_model.Exists(move.Subject) ? Refusal("there is no such file")
            : _model.IsDirectory(move.Subject) || _model.IsText != false ? Anything
            : Works(move, reads: true);
        // SIZE in ASCII type is a matter for conform check.
        if (
            await SendAsync(LineFor(move), expectation) is not { } reply
            || move.Verb != "SIZE"
            || _model.IsText != false
            || _model.ContentAt(move.Subject) is not { } content
        )
        {
            return;
        }

        transcript.Expect($"213 {content.Length}");
        if (!long.TryParse(reply.Lines[^1].AsSpan(3), out var size) || size != content.Length)
            throw WrongContent(move, $"\"{LineFor(move)}\" was answered \"{reply.Lines[^1]}\", and the file has {content.Length} bytes");
    }

    private Disagreement WrongContent(Move move, string message) =>
        new("a file is not as it was stored", message) { Detail = $"{_model.FileAt(move.Subject)!.Writer} {move.Offset > 0}" };

    private async Task RemoveAsync(Move move)
    {
        var (path, isDirectory) = (move.Subject, _model.IsDirectory(move.Subject));
        if (UnixPath.IsWithin(_model.Directory, path))
            return;
        var expectation =
            !_model.Exists(path) ? Refusal("there is nothing of that name")
            : _model.Children(path).Any() ? Refusal("the directory is not empty")
            : move.Verb == "RMD" && !isDirectory ? Refusal("that is a file")
            // Some servers let DELE remove an empty directory.
            : move.Verb == "DELE" && isDirectory ? Anything
            : Works(move, reads: false);
        if (await SendAsync(LineFor(move), expectation) is not null)
            _model.Remove(path);
    }

    private Expectation Creating(Move move, params object?[] more) =>
        _model.IsBlocked(move.Subject) ? Refusal("a file stands where its directory should be")
        : _model.Exists(UnixPath.Parent(move.Subject)) ? Works(move, reads: false, [_model.Exists(move.Subject), .. more])
        : Anything;

    private async Task MakeDirectoryAsync(Move move)
    {
        var expectation =
            _model.FileAt(move.Subject) is not null ? Refusal("a file has that name")
            : _model.Exists(move.Subject) ? Anything
            : Creating(move);
        if (await SendAsync(LineFor(move), expectation) is not null)
            _model.Put(move.Subject, null);
    }

    private async Task ChangeDirectoryAsync(Move move)
    {
        // Above the scratch directory are the server's own files.
        if (move.Verb == "CDUP" && _model.Directory == UnixPath.Root)
            return;
        var (path, line) = move.Verb == "CDUP" ? (UnixPath.Parent(_model.Directory), move.Verb) : (move.Subject, LineFor(move));
        if (
            await SendAsync(
                line,
                _model.IsDirectory(path) ? Works(move with { Subject = path }, reads: false) : Refusal("there is no such directory")
            )
            is null
        )
        {
            return;
        }

        _model.Directory = path;
        // At once, because from a wrong directory the next command could reach the server's own files.
        await PrintDirectoryAsync();
    }

    private async Task PrintDirectoryAsync()
    {
        var reply = await SendAsync("PWD", Success()) ?? throw new SkipException("the working directory is not known");
        transcript.Expect($"257 \"{_model.Directory}\"");
        if (
            !UnixPath
                .Resolve(world.Workspace.Path, _model.Directory[1..])
                .Equals(UnixPath.Resolve("/", reply.QuotedName ?? ""), StringComparison.OrdinalIgnoreCase)
        )
        {
            throw new Disagreement(
                "the directory is wrong",
                $"PWD was answered \"{reply.Lines[0].Replace(world.Workspace.Path, "", StringComparison.Ordinal)}\" in {_model.Directory}"
            );
        }
    }

    private async Task RenameFromAsync(Move move)
    {
        if (UnixPath.IsWithin(_model.Directory, move.Subject))
            return;
        // A server need not look for the file before RNTO.
        var exists = _model.Exists(move.Subject);
        if (await SendAsync(LineFor(move), exists ? Works(move, reads: false, _model.IsDirectory(move.Subject)) : Anything) is null)
            return;
        _model.Renaming = (move.Subject, transcript.IsLenient);
        if (!exists)
            transcript.Lines[^1] = "< {550|350}";
    }

    private async Task RenameToAsync(Move move, (string Path, bool IsStale)? renaming)
    {
        var (from, to) = (renaming?.Path, move.Subject);
        // Onto a directory, servers replace it, move into it or refuse.
        if (_model.IsDirectory(to) || from == to)
            return;
        var expectation =
            from is null ? Refusal("no RNFR is waiting")
            : renaming!.Value.IsStale ? Anything
            : !_model.Exists(from) ? Refusal($"{from} does not exist")
            : UnixPath.IsWithin(to, from) ? Refusal("nothing can move into itself")
            : _model.IsDirectory(from) && _model.Exists(to) ? Anything
            : Creating(move, from, _model.IsDirectory(from));
        var hasMoved = await SendAsync(LineFor(move), expectation) is not null;
        if (hasMoved && renaming!.Value.IsStale)
            throw new SkipException("an old RNFR was used, and it may have meant anything");
        // After a refusal, some servers still wait for an RNTO.
        if (!hasMoved)
            return;
        _model.Rename(from!, to);
        _model.Renaming = null;
    }

    private async Task LogInAgainAsync(Move move)
    {
        var site = world.Context.Site;
        if (move.Verb == Move.Reconnect)
        {
            _probe = await world.ConnectAsync();
            transcript.Lines.AddRange(["! connect", "< 220"]);
        }
        else if (site.Url.Security != FtpSecurity.None || await SendAsync("REIN", Anything) is null)
        {
            return;
        }

        var early = await Probe.SendAsync(Pending = "CWD .");
        var user = await Probe.SendAsync($"USER {site.User}");
        transcript.Judge("CWD .", early, user.Code == 331 && !site.Url.IsAnonymous ? Refusal("nobody has logged in") : Anything);
        if (!(await Probe.FinishLogInAsync(user)).IsSuccess)
            throw new SkipException("the login did not succeed again");
        transcript.Lines.AddRange(["> USER {user}", "< {331|230}", "> PASS {password}", "< 230"]);
        if (site.Url.Security != FtpSecurity.None)
            await Probe.ProtectDataAsync();
        await ProbeContext.AsSetUpAsync(() => world.ReturnAsync(Probe));
        (_model.Directory, _model.IsText, _model.Renaming) = (UnixPath.Root, null, move.Verb == "REIN" ? _model.Renaming : null);
    }
}
