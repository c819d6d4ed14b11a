using Conformance.Fuzzing.Inputs;
using Conformance.Stack.Files;

namespace Conformance.Fuzzing.Walks;

/// <summary>Picks the paths of one walk. It guesses what is on the server by now, so that operands often coincide.</summary>
internal sealed class NamePicker(Random random, Repertoire repertoire)
{
    private const int MaxDepth = 3;

    private readonly ServerModel _guess = new();
    private readonly List<string> _used = [];
    private string? _renaming;
    private int _count;

    /// <summary>The path of the last move that had one.</summary>
    public string Last => _used.Count > 0 ? _used[^1] : New();

    /// <summary>The files that are probably there, and the names that files have lost.</summary>
    public IEnumerable<string> FileNames => _used.Concat(_guess.Paths).Distinct().Where(path => !_guess.IsDirectory(path));

    public string WorkingDirectory => _guess.Directory;

    /// <summary>A path that this walk has never used.</summary>
    public string New() => NewIn(random.Next(2) == 0 ? _guess.Directory : AnyDirectory());

    /// <inheritdoc cref="New"/>
    public string NewIn(string directory)
    {
        if (UnixPath.Names(directory).Length >= MaxDepth)
            directory = UnixPath.Root;
        // The same name in two directories shows a server that looks in the wrong one.
        var namesake = _used.Count > 0 ? UnixPath.Join(directory, UnixPath.Name(random.Pick(_used))) : null;
        if (namesake is not null && !_used.Contains(namesake) && random.Next(2) == 0)
            return namesake;
        // No two names differ only in case, and none is hidden, since servers may treat those as they like.
        var space = repertoire.TakesSpaces && random.Next(8) == 0 ? " " : "";
        return UnixPath.Join(directory, $"n{space}{++_count}");
    }

    public string File() => AnyOf(_guess.Paths.Where(path => !_guess.IsDirectory(path)));

    public string Directory() => AnyOf(_guess.Paths.Where(_guess.IsDirectory));

    /// <summary>A directory, which may be the scratch directory itself.</summary>
    public string AnyDirectory() => random.Pick([UnixPath.Root, .. _guess.Paths.Where(_guess.IsDirectory)]);

    /// <summary>Mostly the usual operand. Otherwise it is the last one, any earlier one, one inside an earlier one, or a new one.</summary>
    public string Mostly(Func<string> usual) =>
        random.Next(20) switch
        {
            < 4 => Last,
            < 6 => AnyOf(_used),
            < 7 => NewIn(AnyOf(_used)),
            < 8 => New(),
            _ => usual(),
        };

    /// <summary>Takes it that the move does what it would do on most servers.</summary>
    public void Follow(Move move)
    {
        var path = move.Subject;
        var hasPlace = path.StartsWith('/') && _guess.IsDirectory(UnixPath.Parent(path)) && !_guess.IsDirectory(path);
        if (path.StartsWith('/') && path != UnixPath.Root)
            _used.Add(path);
        switch (move.Kind)
        {
            case MoveKind.Stor or MoveKind.Appe when hasPlace:
                _guess.Put(path, new ModelFile(null, IsText: false));
                break;
            case MoveKind.Mkd when hasPlace && !_guess.Exists(path):
                _guess.Put(path, null);
                break;
            case MoveKind.Dele when !_guess.IsDirectory(path):
            case MoveKind.Rmd when _guess.IsDirectory(path) && !_guess.Children(path).Any():
                _guess.Remove(path);
                break;
            case MoveKind.Rnto when hasPlace && _renaming is not null && !UnixPath.IsWithin(path, _renaming):
                _guess.Rename(_renaming, path);
                break;
            case MoveKind.Cwd when _guess.IsDirectory(path):
                _guess.Directory = path;
                break;
            case MoveKind.Cdup:
                _guess.Directory = UnixPath.Parent(_guess.Directory);
                break;
            case MoveKind.Reconnect or MoveKind.Rein:
                _guess.Directory = UnixPath.Root;
                break;
        }

        _renaming = move.Kind == MoveKind.Rnfr ? path : null;
    }

    private string AnyOf(IEnumerable<string> paths) => paths.ToList() is [_, ..] choices ? random.Pick(choices) : New();
}
