using Conformance.Harness.Core.Features;
using Conformance.Stack.Files;

namespace Conformance.Fuzzing.Walks;

/// <summary>The moves that make, enter and name directories, and that remove things from them.</summary>
internal sealed class DirectoryMoves(WalkSession session)
{
    private ServerModel Model => session.Model;

    public async Task MakeAsync(Move move)
    {
        // Some servers say that they have made what is there already. It must then stay as it is.
        if (Model.Exists(move.Subject))
            await session.SendAsync(move, Expectation.Anything);
        else if (await session.SendAsync(move, session.Phrasing.Creates(move)) is not null)
            Model.Put(move.Subject, null);
    }

    /// <summary>Sends DELE or RMD.</summary>
    public async Task RemoveAsync(Move move)
    {
        // Servers differ in what becomes of a session whose working directory is gone.
        if (UnixPath.IsWithin(Model.Directory, move.Subject))
            return;
        if (await session.SendAsync(move, ExpectOfRemoval(move)) is not null)
            Model.Remove(move.Subject);
    }

    /// <summary>Sends CWD or CDUP.</summary>
    public async Task ChangeAsync(Move move)
    {
        if (move.Kind == MoveKind.Cdup)
        {
            // Above the scratch directory are the server's own files.
            if (Model.Directory == UnixPath.Root)
                return;
            move = move with { Subject = UnixPath.Parent(Model.Directory) };
        }

        var obstacle = Model.Exists(move.Subject) ? Obstacle.IsFile : Obstacle.Missing;
        var expectation = Model.IsDirectory(move.Subject) ? session.Phrasing.Works(move) : Expectation.Refusal(obstacle);
        if (await session.SendAsync(move, expectation) is not null)
            Model.Directory = move.Subject;
        // At once, because from a wrong directory the next command could reach the server's own files.
        await PrintAsync();
    }

    public async Task PrintAsync()
    {
        var reply = await session.SendAsync("PWD", Expectation.Success("PWD"));
        if (reply is null)
            throw new SkipException("the working directory is not known");
        session.Transcript.RequireText($"257 \"{Model.Directory}\"");
        var root = session.World.Workspace.Path;
        var expected = UnixPath.Resolve(root, Model.Directory[1..]);
        var named = UnixPath.Resolve(UnixPath.Root, reply.QuotedName ?? "");
        if (expected.Equals(named, StringComparison.OrdinalIgnoreCase))
            return;
        var isInside = UnixPath.IsWithin(named, root);
        var actual = isInside ? UnixPath.Resolve(UnixPath.Root, named[root.Length..]) : "outside the scratch directory";
        var message = $"the working directory should be {Model.Directory}, but PWD says that it is {actual}";
        throw new Disagreement(new Sign(Problem.WrongDirectory), message);
    }

    private Expectation ExpectOfRemoval(Move move)
    {
        var path = move.Subject;
        if (!Model.Exists(path))
            return Expectation.Refusal(Obstacle.Missing);
        if (Model.Children(path).Any())
            return Expectation.Refusal(Obstacle.NotEmpty);
        if (move.Kind == MoveKind.Rmd && !Model.IsDirectory(path))
            return Expectation.Refusal(Obstacle.IsFile);
        // Some servers let DELE remove an empty directory.
        if (move.Kind == MoveKind.Dele && Model.IsDirectory(path))
            return Expectation.Anything;
        return session.Phrasing.Works(move);
    }
}
