using Conformance.Harness.Ftp.Calibrating;
using Conformance.Harness.Ftp.Probe;

namespace Conformance.Fuzzing.Walks;

/// <summary>Something that the calibration found not to work.</summary>
/// <param name="Note">What is said of it, unless the demonstration gives a finding.</param>
/// <param name="Demonstration">A walk that shows it, if it can be a fault and a walk can show it.</param>
internal sealed record Shortcoming(string Note, List<Move>? Demonstration = null)
{
    /// <summary>The demonstration may use everything, but it keeps away from the faults of sessions that are not its subject.</summary>
    public Repertoire Repertoire { get; init; } = new();
}

/// <summary>Works out from a calibration what walks must do without, and what there is to report.</summary>
internal sealed class CalibrationReading
{
    private static readonly Move Store = new(MoveKind.Stor, "/a");
    private static readonly Move Fetch = new(MoveKind.Retr, "/a");
    private static readonly Move Reconnect = new(MoveKind.Reconnect);

    private readonly Calibration _calibration;

    /// <param name="calibration">Which instruments work.</param>
    /// <param name="hasDirectory">Whether a walk gets a directory of its own, and not just a prefix for its names.</param>
    public CalibrationReading(Calibration calibration, bool hasDirectory)
    {
        _calibration = calibration;
        // These two come first, because the later demonstrations must keep away from them.
        ReadRefusals();
        ReadSecondTransfers();
        ReadNoop();
        ReadParameters();
        ReadDataCommands();
        ReadDownloads();
        ReadSize();
        ReadListings();
        ReadNames();
        if (hasDirectory)
            ReadDirectories();
        else
            DoWithoutDirectories("The server gives us no scratch directory that CWD enters and PWD names in the Unix form");
    }

    public Repertoire Repertoire { get; } = new();

    public List<Shortcoming> Shortcomings { get; } = [];

    private bool IsCorrupting => DefectsOf(DefectKind.Corruption).Any();

    private IEnumerable<Defect> DefectsOf(DefectKind kind) => _calibration.Defects.Where(defect => defect.Kind == kind);

    private void Note(string note) => Shortcomings.Add(new Shortcoming(note));

    private void Show(string note, params Move[] moves)
    {
        var sessions = new Repertoire
        {
            RenewsAfterRefusals = Repertoire.RenewsAfterRefusals,
            RenewsAfterTransfers = Repertoire.RenewsAfterTransfers,
        };
        Shortcomings.Add(new Shortcoming(note, [Move.Binary, .. moves]) { Repertoire = sessions });
    }

    private void ReadRefusals()
    {
        if (!_calibration.HangsUpAfterRefusals)
            return;
        var note = "The server hangs up after a refusal, so walks then log in again.";
        Show(note, new Move(MoveKind.Malformed, "XYZZ"), new Move(MoveKind.Size, "/a"), Move.Binary);
        Repertoire.RenewsAfterRefusals = true;
    }

    private void ReadSecondTransfers()
    {
        if (DefectsOf(DefectKind.SecondTransfer).FirstOrDefault() is not { } defect)
            return;
        var earlier = new Move(Move.KindOf(defect.Earlier), "/a");
        var later = new Move(Move.KindOf(defect.Verb), "/a");
        var note = $"{defect.Verb} goes wrong after {defect.Earlier} in the same session, so walks use a new session for each transfer.";
        Show(note, Store, Reconnect, Move.Binary, earlier, later, Reconnect, Move.Binary, Fetch);
        Repertoire.RenewsAfterTransfers = true;
    }

    private void ReadNoop()
    {
        if (_calibration.Noop == "NOOP")
            return;
        var noop = new Move(MoveKind.Harmless, "NOOP");
        Repertoire.LeftOut.Add(Ingredient.Of(noop));
        Show("NOOP does not work, so walks leave it out.", noop, noop);
    }

    private void ReadParameters()
    {
        var verbs = _calibration.AcceptsAnyParameter.Order(StringComparer.Ordinal).ToList();
        if (verbs.Count == 0)
            return;
        foreach (var verb in verbs)
            Repertoire.Avoided.Add((verb, Obstacle.Malformed));
        // A 200 then does not show that the server has understood the type.
        if (verbs.Contains("TYPE"))
            Repertoire.LeftOut.Add(new Ingredient(MoveKind.Type, "L 8"));
        Show($"Any parameter is accepted by {string.Join(", ", verbs)}.", new Move(MoveKind.Malformed, $"{verbs[0]} X"));
    }

    private void ReadDataCommands()
    {
        foreach (var defect in DefectsOf(DefectKind.DataCommand))
        {
            var kind = Move.KindOf(defect.Verb);
            Repertoire.LeaveOut(kind);
            Show($"{defect.Verb} gives no data connection that works, so walks leave it out.", Store with { DataCommand = kind });
        }
    }

    private void ReadDownloads()
    {
        if (_calibration.IsBroken("RETR"))
        {
            Repertoire.LeaveOut(MoveKind.Retr);
            Repertoire.ComparesContent = false;
            Show("A plain download does not work, so walks cannot check what files hold.", Store, Fetch);
            return;
        }

        if (IsCorrupting)
        {
            Repertoire.ComparesContent = false;
            Show("A plain upload and download damages the data, so walks cannot check what files hold.", Store with { Length = 20 }, Fetch);
        }

        if (_calibration.MissingFileCode is null)
        {
            Repertoire.Avoided.Add(("RETR", Obstacle.Missing));
            Show("RETR does not refuse a missing file, so walks do not ask for one.", Fetch);
        }
        else if (_calibration.MissingFileCode is not (450 or 550))
        {
            Note($"RETR refuses a missing file with {_calibration.MissingFileCode}, where 550 is usual. Walks take that as a refusal.");
        }

        if (DefectsOf(DefectKind.KeepsLineEnds).Any())
            Note("ASCII type leaves line ends as they are, so walks cannot tell which type the server is using.");
    }

    private void ReadSize()
    {
        if (_calibration.SizeShowsFiles)
            return;
        Repertoire.LeaveOut(MoveKind.Size);
        Repertoire.LeftOut.Add(new Ingredient(MoveKind.Malformed, "SIZE"));
        // A size that is wrong because the upload was damaged is not a second fault.
        if (!IsCorrupting)
            Show("SIZE does not work, so walks leave it out.", Store, new Move(MoveKind.Size, "/a"), new Move(MoveKind.Size, "/b"));
    }

    private void ReadListings()
    {
        Repertoire.DirectoryListings.UnionWith(_calibration.DirectoryListings.Select(Move.KindOf));
        string[] all = ["NLST", "MLSD", "LIST"];
        var useless = all.Except(_calibration.FileListings).ToList();
        Repertoire.LeaveOut([.. useless.Select(Move.KindOf)]);
        foreach (var verb in useless)
        {
            var note = $"{verb} gives no list of the files that we can read, so walks leave it out.";
            if (_calibration.IsBroken(verb))
                Show(note, Store, new Move(Move.KindOf(verb), "/"));
            else
                Note(note);
        }
    }

    private void ReadNames()
    {
        if (!_calibration.RefusedNames.HasFlag(Circumstances.Space))
            return;
        Repertoire.TakesSpaces = false;
        Note("The server refuses names with spaces, so walks use none.");
    }

    private void ReadDirectories()
    {
        if (_calibration.IsBroken("CWD") || _calibration.IsBroken("PWD"))
        {
            DoWithoutDirectories("CWD or PWD does not work in a subdirectory");
            return;
        }

        if (!_calibration.CwdShowsDirectories)
        {
            Repertoire.Avoided.Add(("CWD", Obstacle.Missing));
            Repertoire.Avoided.Add(("CWD", Obstacle.IsFile));
            Show("CWD does not tell directories from other names, so walks give it only directories.", new Move(MoveKind.Cwd, "/a"));
        }

        if (_calibration.TakesSlashes)
            return;
        DoWithoutPaths();
        Note("The server does not take paths such as sub/a, so walks use only names in the working directory.");
    }

    private void DoWithoutDirectories(string reason)
    {
        Repertoire.LeaveOut(MoveKind.Mkd, MoveKind.Rmd, MoveKind.Cwd, MoveKind.Cdup, MoveKind.Pwd);
        DoWithoutPaths();
        Note($"{reason}, so walks use only files.");
    }

    private void DoWithoutPaths()
    {
        Repertoire.TakesSlashes = false;
        Repertoire.FormsLeftOut.UnionWith([Form.Absolute, Form.Dotted]);
    }
}
