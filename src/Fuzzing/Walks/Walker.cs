namespace Conformance.Fuzzing.Walks;

/// <summary>
/// Takes one walk in a scratch directory. Where servers may differ the model follows this one, and where its state is no longer known
/// the walk ends without a verdict, by a <see cref="Harness.Core.Features.SkipException"/>.
/// </summary>
internal sealed class Walker
{
    private readonly WalkSession _session;
    private readonly DataConnections _connections;
    private readonly FileMoves _files;
    private readonly ListingMoves _listings;
    private readonly DirectoryMoves _directories;
    private readonly RenameMoves _renames;

    public Walker(WalkSession session)
    {
        _session = session;
        _connections = new DataConnections(session);
        _files = new FileMoves(session, _connections);
        _listings = new ListingMoves(session, _connections);
        _directories = new DirectoryMoves(session);
        _renames = new RenameMoves(session, _files);
    }

    /// <summary>How many moves have been begun.</summary>
    public int Begun { get; private set; }

    /// <exception cref="Disagreement">The server has contradicted the model.</exception>
    public async Task TakeAsync(IEnumerable<Move> moves)
    {
        await _session.OpenAsync();
        foreach (var wish in moves.TakeWhile(_ => !_renames.HasEndedWalk))
        {
            Begun++;
            if (_session.Repertoire.Fit(wish) is { } move && CanBeSpelt(move))
                await TakeAsync(move);
        }
    }

    private bool CanBeSpelt(Move move) =>
        _session.Repertoire.TakesSlashes || !move.Subject.StartsWith('/') || !_session.Phrasing.NeedsPath(move);

    private Task TakeAsync(Move move) =>
        move.Kind switch
        {
            MoveKind.Stor or MoveKind.Appe => _files.UploadAsync(move),
            MoveKind.Retr => _files.DownloadAsync(move),
            MoveKind.Size or MoveKind.Mdtm => _files.InspectAsync(move),
            MoveKind.List or MoveKind.Nlst or MoveKind.Mlsd => _listings.ListAsync(move),
            MoveKind.Dele or MoveKind.Rmd => _directories.RemoveAsync(move),
            MoveKind.Mkd => _directories.MakeAsync(move),
            MoveKind.Cwd or MoveKind.Cdup => _directories.ChangeAsync(move),
            MoveKind.Pwd => _directories.PrintAsync(),
            MoveKind.Rnfr => _renames.FromAsync(move),
            MoveKind.Rnto => _renames.ToAsync(move),
            MoveKind.Type => SetTypeAsync(move),
            MoveKind.Rest => _connections.RestartForNothingAsync(),
            MoveKind.Pasv or MoveKind.Epsv or MoveKind.Port or MoveKind.Eprt => _connections.PrepareAsync(move.Kind),
            MoveKind.Rein => _session.ReinitializeAsync(),
            MoveKind.Reconnect => _session.ReconnectAsync(),
            MoveKind.Harmless => _session.SendAsync(move.Subject, Expectation.Success(move.Subject)),
            MoveKind.Malformed => _session.SendAsync(move.Subject, Expectation.Refusal(Obstacle.Malformed)),
            _ => throw new ArgumentOutOfRangeException(nameof(move)),
        };

    private async Task SetTypeAsync(Move move)
    {
        var command = $"TYPE {move.Subject}";
        var isLowerCase = move.Form == Form.LowerCase;
        var line = isLowerCase ? command.ToLowerInvariant() : command;
        if (await _session.SendAsync(line, Expectation.Success(command, isLowerCase ? Traits.LowerCase : Traits.None)) is not null)
            _session.Model.IsText = move.Subject == "A";
    }
}
