using Conformance.Harness.Core.Features;
using Conformance.Stack.Files;

namespace Conformance.Fuzzing.Walks;

/// <summary>RNFR and RNTO.</summary>
internal sealed class RenameMoves(WalkSession session, FileMoves files)
{
    /// <summary>A rename has succeeded whose result differs from server to server, so the walk cannot go on.</summary>
    public bool HasEndedWalk { get; private set; }

    private ServerModel Model => session.Model;

    public async Task FromAsync(Move move)
    {
        // Servers differ in what becomes of a session whose working directory has moved.
        if (UnixPath.IsWithin(Model.Directory, move.Subject))
            return;
        // A server need not look for the file before RNTO.
        var exists = Model.Exists(move.Subject);
        var expectation = exists ? session.Phrasing.Works(move, session.Phrasing.TraitsOf(move.Subject)) : Expectation.Anything;
        if (await session.SendAsync(move, expectation) is null)
            return;
        Model.Renaming = new Renaming(move.Subject);
        if (!exists)
            session.Transcript.ReplaceReply("{550|350}");
    }

    public async Task ToAsync(Move move)
    {
        var to = move.Subject;
        var renaming = Model.Renaming;
        var expectation = Expect(move, renaming);
        // A server that makes missing directories may leave one behind when it then refuses the rename.
        var mayFail = expectation.IsRefusal || renaming is { IsStale: true };
        if (UnixPath.IsWithin(Model.Directory, to) || (mayFail && !Model.Exists(UnixPath.Parent(to))))
            return;
        // After a refusal, some servers still wait for an RNTO.
        if (await session.SendAsync(move, expectation) is null)
            return;
        Model.Renaming = null;
        var from = renaming!.Path;
        if (renaming.IsDoubtful || ObstacleTo(from, to) != Obstacle.None)
            throw new SkipException("an old RNFR was used, and it may have meant anything");
        if (from == to)
            return;
        if (Model.IsDirectory(to))
            await CheckSurvivorsAsync(from, to);
        else
            Model.Rename(from, to);
    }

    private Expectation Expect(Move move, Renaming? renaming)
    {
        if (renaming is null)
            return Expectation.Refusal(Obstacle.NoRnfr);
        var from = renaming.Path;
        var to = move.Subject;
        // A rename onto itself may be refused, or may do nothing.
        if (renaming.IsStale || from == to)
            return Expectation.Anything;
        var obstacle = ObstacleTo(from, to);
        if (obstacle != Obstacle.None)
            return Expectation.Refusal(obstacle);
        if (Model.IsDirectory(to) || (Model.IsDirectory(from) && Model.Exists(to)))
            return Expectation.Anything;
        var traits = session.Phrasing.TraitsOf(from);
        if (UnixPath.Parent(from) != UnixPath.Parent(to))
            traits |= Traits.OtherDirectory;
        return session.Phrasing.Creates(move, traits);
    }

    private Obstacle ObstacleTo(string from, string to)
    {
        if (!Model.Exists(from))
            return Obstacle.Missing;
        if (from != to && UnixPath.IsWithin(to, from))
            return Obstacle.IntoItself;
        return Model.IsBlocked(to) ? Obstacle.FileInPath : Obstacle.None;
    }

    /// <summary>Onto a directory, servers replace it, move into it or merge the two. None of these may lose its other files.</summary>
    private async Task CheckSurvivorsAsync(string from, string to)
    {
        HasEndedWalk = true;
        var movedNames = Model.Paths.Where(path => UnixPath.IsWithin(path, from)).Select(UnixPath.Name).ToList();
        var survivors = Model.Children(to).Where(path => !Model.IsDirectory(path) && !movedNames.Contains(UnixPath.Name(path)));
        if (!session.Repertoire.Has(MoveKind.Retr) || !session.Repertoire.TakesSlashes)
            return;
        foreach (var path in survivors)
            await files.DownloadAsync(new Move(MoveKind.Retr, path));
    }
}
