using Conformance.Fuzzing.Inputs;
using Conformance.Stack.Files;

namespace Conformance.Fuzzing.Walks;

/// <summary>Makes one random walk. Most of its steps are followed at once by commands that would show what they left behind.</summary>
internal sealed class WalkMaker(Random random, Repertoire repertoire, long maxFileSize)
{
    private const int FilesReadBack = 6;
    private const int HugeLength = 1_100_000;

    private static readonly MoveKind[] Listings = [MoveKind.Nlst, MoveKind.Mlsd, MoveKind.List];
    private static readonly MoveKind[] DataCommands = [MoveKind.Pasv, MoveKind.Epsv, MoveKind.Port, MoveKind.Eprt];
    private static readonly Restart[] Restarts = [Restart.SecondByte, Restart.Middle, Restart.End];
    private static readonly string[] Harmless = ["NOOP", "SYST", "MODE S", "STRU F", "ALLO 10", "FEAT"];
    private static readonly string[] Malformed = ["XYZZ", "TYPE X", "MODE X", "STRU X", "TYPE", "SIZE", "MDTM"];

    // Short files are enough for faults of state, and they are quick. The long ones lie around the sizes of segments and buffers.
    private static readonly int[] ShortLengths = [0, 1, 5, 5, 8, 20, 20, 300];
    private static readonly int[] LongLengths = [1460, 4097, 8192, 65_537, 300_000];

    private readonly NamePicker _names = new(random, repertoire);
    private readonly List<Move> _moves = [];

    public List<Move> Make()
    {
        // Each walk does without some sorts of step, so that the others meet more often.
        var steps = Steps().Where(_ => random.Next(4) > 0).SelectMany(step => Enumerable.Repeat(step.Add, step.Weight)).ToList();
        steps.Add(StoreNew);
        Add(random.Next(10) > 0 ? Move.Binary : new Move(MoveKind.Type, "A"));
        StoreNew();
        if (random.Next(3) > 0)
            Add(MoveKind.Mkd, _names.New());
        for (var left = random.Next(5, 16); left > 0; left--)
        {
            random.Pick(steps)();
            if (random.Next(3) > 0)
                Reveal();
        }

        ReadBack();
        return _moves;
    }

    private (int Weight, Action Add)[] Steps() =>
        [
            (5, StoreNew),
            (5, () => Upload(MoveKind.Stor, _names.Mostly(_names.File))),
            (5, () => Upload(MoveKind.Appe, _names.Mostly(_names.File))),
            (3, () => Upload(MoveKind.Appe, _names.New())),
            (4, () => Upload(MoveKind.Stor, _names.Mostly(_names.File), Restart.End)),
            (3, () => Add(MoveKind.Retr, _names.Mostly(_names.File))),
            (6, () => Add(Varied(MoveKind.Retr, _names.Mostly(_names.File)) with { Restart = random.Pick(Restarts) })),
            (3, () => Add(random.Pick([MoveKind.Size, MoveKind.Mdtm]), _names.Mostly(_names.File))),
            (3, () => List(_names.AnyDirectory())),
            (4, () => Add(MoveKind.Dele, _names.Mostly(_names.File))),
            (5, () => Add(MoveKind.Mkd, _names.Mostly(_names.New))),
            (3, () => Add(MoveKind.Rmd, _names.Mostly(_names.Directory))),
            (4, Recreate),
            (5, ChangeBetweenLooks),
            (7, ChangeDirectory),
            (8, () => Rename(_names.Mostly(_names.File))),
            (4, () => Rename(_names.Directory())),
            (2, () => Add(random.Pick([MoveKind.Rnfr, MoveKind.Rnto]), _names.Mostly(_names.File))),
            (4, ChangeType),
            (2, () => Add(new Move(MoveKind.Rest))),
            (3, ConnectEarly),
            (3, UseNamesakes),
            (2, () => Add(new Move(MoveKind.Harmless, random.Pick(Harmless)))),
            (2, () => Add(new Move(MoveKind.Malformed, random.Pick(Malformed)))),
            (5, AskForNothing),
            (2, LogInAgain),
        ];

    private void Add(Move wish)
    {
        if (repertoire.Fit(wish) is not { } move)
            return;
        _moves.Add(move);
        _names.Follow(move);
    }

    private void Add(MoveKind kind, string path) => Add(Varied(kind, path));

    private Move Varied(MoveKind kind, string path) =>
        new(kind, path)
        {
            Form = random.Next(2) == 0 ? Form.Plain : random.Pick(Enum.GetValues<Form>()),
            DataCommand = random.Next(2) == 0 ? null : random.Pick(DataCommands),
        };

    private void Upload(MoveKind kind, string path, Restart restart = Restart.None)
    {
        var length = random.Next(200) switch
        {
            0 => HugeLength,
            < 30 => random.Pick(LongLengths),
            _ => random.Pick(ShortLengths),
        };
        Add(Varied(kind, path) with { Length = (int)Math.Min(length, maxFileSize / 2), Restart = restart });
    }

    private void StoreNew() => Upload(MoveKind.Stor, _names.New());

    private void List(string directory)
    {
        if (Listings.Where(repertoire.Has).ToList() is [_, ..] usable)
            Add(random.Pick(usable), directory);
    }

    /// <summary>Shows what a file holds, or else as much of that as this server can show.</summary>
    private void Read(string path) => Add(repertoire.ComparesContent || random.Next(3) == 0 ? MoveKind.Retr : MoveKind.Size, path);

    /// <summary>Adds commands that go wrong if the last step has left something behind, or has not done its work.</summary>
    private void Reveal()
    {
        var last = _names.Last;
        switch (random.Next(10))
        {
            case < 3:
                Read(last);
                break;
            case < 5:
                Read(_names.File());
                break;
            case < 8:
                Upload(MoveKind.Stor, random.Next(3) == 0 ? _names.New() : _names.File());
                Read(_names.Last);
                break;
            case < 9:
                Add(MoveKind.Size, last);
                break;
            default:
                List(UnixPath.Parent(last));
                break;
        }
    }

    /// <summary>Removes something and uses its name again, for a file or for a directory.</summary>
    private void Recreate()
    {
        var isFile = random.Next(3) > 0;
        var path = isFile ? _names.File() : _names.Directory();
        Add(isFile ? MoveKind.Dele : MoveKind.Rmd, path);
        if (random.Next(3) == 0)
            Add(MoveKind.Mkd, path);
        else
            Upload(random.Pick([MoveKind.Stor, MoveKind.Appe]), path);
    }

    /// <summary>Asks the same question before and after a change, which shows a server that remembers its answers.</summary>
    private void ChangeBetweenLooks()
    {
        var path = _names.File();
        var kind = random.Pick([MoveKind.Size, MoveKind.Size, MoveKind.Retr, MoveKind.Mdtm, .. Listings]);
        var look = Varied(kind, Listings.Contains(kind) ? UnixPath.Parent(path) : path);
        Action[] changes =
        [
            () => Upload(MoveKind.Stor, path),
            () => Upload(MoveKind.Appe, path),
            () => Upload(MoveKind.Stor, _names.NewIn(UnixPath.Parent(path))),
            () => Add(MoveKind.Dele, path),
            () => Rename(path),
        ];
        Add(look);
        random.Pick(changes)();
        Add(look);
    }

    private void ChangeDirectory()
    {
        if (_names.WorkingDirectory != UnixPath.Root && random.Next(3) == 0)
            Add(new Move(MoveKind.Cdup));
        else
            Add(MoveKind.Cwd, _names.Mostly(_names.AnyDirectory));
        if (random.Next(2) == 0)
            Upload(MoveKind.Stor, _names.NewIn(_names.WorkingDirectory));
    }

    /// <summary>Gives two directories a file of the same name, and goes from one to the other before it uses one of the files.</summary>
    private void UseNamesakes()
    {
        var first = _names.File();
        var directory = _names.AnyDirectory();
        var second = UnixPath.Join(directory, UnixPath.Name(first));
        Upload(MoveKind.Stor, second);
        Add(MoveKind.Cwd, UnixPath.Parent(first));
        Add(MoveKind.Cwd, directory);
        var kind = random.Pick([MoveKind.Dele, MoveKind.Stor, MoveKind.Appe, MoveKind.Retr, MoveKind.Size, MoveKind.Rnfr]);
        Add(new Move(kind, second));
        if (kind == MoveKind.Rnfr)
            Add(MoveKind.Rnto, _names.New());
        Read(first);
        Read(second);
    }

    /// <summary>Sets up a data connection that the next transfer either uses late, or replaces.</summary>
    private void ConnectEarly()
    {
        var command = random.Pick(DataCommands);
        Add(new Move(command));
        if (random.Next(2) == 0)
            Add(new Move(MoveKind.Retr, _names.File()) { DataCommand = command });
    }

    private void Rename(string from)
    {
        Add(MoveKind.Rnfr, from);
        var to = random.Next(12) switch
        {
            < 2 => from,
            < 4 => _names.File(),
            < 5 => _names.Directory(),
            < 6 => _names.NewIn(from),
            < 9 => _names.NewIn(_names.AnyDirectory()),
            _ => _names.NewIn(UnixPath.Parent(from)),
        };
        Add(MoveKind.Rnto, to);
        if (random.Next(3) > 0)
            return;
        // The old name must be gone, and the RNFR must be used up even if a new file takes that name.
        if (random.Next(2) == 0)
            Read(from);
        else
            Upload(MoveKind.Stor, from);
        Add(MoveKind.Rnto, _names.New());
    }

    /// <summary>Most walks go back to binary type, in which the model knows the most.</summary>
    private void ChangeType()
    {
        Add(new Move(MoveKind.Type, random.Pick(["A", "A", "I", "L 8"])) { Form = random.Pick([Form.Plain, Form.LowerCase]) });
        Reveal();
        if (random.Next(5) > 0)
            Add(Move.Binary);
    }

    /// <summary>Adds a command that is refused, because its name or its directory is missing.</summary>
    private void AskForNothing()
    {
        var kind = random.Pick([MoveKind.Retr, MoveKind.Dele, MoveKind.Rmd, MoveKind.Cwd, MoveKind.Rnfr, MoveKind.Stor, MoveKind.Appe]);
        var isUpload = kind is MoveKind.Stor or MoveKind.Appe;
        var move = Varied(kind, isUpload ? _names.NewIn(_names.New()) : _names.New());
        Add(kind == MoveKind.Retr && random.Next(2) == 0 ? move with { Restart = Restart.SecondByte } : move);
    }

    private void LogInAgain()
    {
        Add(new Move(random.Pick([MoveKind.Reconnect, MoveKind.Rein])));
        Add(Move.Binary);
    }

    private void ReadBack()
    {
        Add(new Move(MoveKind.Pwd));
        foreach (var path in _names.FileNames.OrderBy(_ => random.Next()).Take(FilesReadBack).ToList())
            Read(path);
        List(UnixPath.Root);
    }
}
