namespace Conformance.Fuzzing.Walks;

/// <summary>What a move does. All but the last three are named after their command.</summary>
internal enum MoveKind
{
    Stor,
    Appe,
    Retr,
    List,
    Nlst,
    Mlsd,
    Size,
    Mdtm,
    Dele,
    Mkd,
    Rmd,
    Cwd,
    Cdup,
    Pwd,
    Rnfr,
    Rnto,
    Type,
    Rest,
    Pasv,
    Epsv,
    Port,
    Eprt,
    Rein,

    /// <summary>Ends the session and logs in again.</summary>
    Reconnect,

    /// <summary>Sends a whole command that changes nothing.</summary>
    Harmless,

    /// <summary>Sends a whole command that must be refused.</summary>
    Malformed,
}

/// <summary>How a command spells its verb and its path.</summary>
internal enum Form
{
    Plain,
    Absolute,
    Dotted,
    LowerCase,
}

/// <summary>Where in its file a transfer starts. The offset depends on the size that the file has when the move is made.</summary>
internal enum Restart
{
    None,
    SecondByte,
    Middle,
    End,
}

/// <summary>One step of a walk. It makes sense in any state, so that a walk stays valid whatever is left out of it.</summary>
/// <param name="Kind">What it does.</param>
/// <param name="Subject">A path from the scratch directory, starting with a slash, or else text that is sent as it is.</param>
internal sealed record Move(MoveKind Kind, string Subject = "")
{
    private const int ShortLength = 5;

    public static Move Binary { get; } = new(MoveKind.Type, "I");

    /// <summary>How many bytes an upload has.</summary>
    public int Length { get; init; } = ShortLength;

    public Restart Restart { get; init; }

    public Form Form { get; init; }

    /// <summary>How the data connection is set up. Null stands for the way that is usual on this server.</summary>
    public MoveKind? DataCommand { get; init; }

    public string Verb => VerbOf(Kind);

    public static string VerbOf(MoveKind kind) => kind.ToString().ToUpperInvariant();

    public static MoveKind KindOf(string verb) => Enum.Parse<MoveKind>(verb, ignoreCase: true);

    /// <summary>What may stand in this move's place while a walk is shrunk.</summary>
    public IEnumerable<Move> Simpler()
    {
        // A transcript shows what is wrong with a file better by its content than by its size.
        if (Kind is MoveKind.Size or MoveKind.Mdtm)
            yield return this with { Kind = MoveKind.Retr };
        if (Kind == MoveKind.Appe)
            yield return this with { Kind = MoveKind.Stor };
        if (Kind == MoveKind.Type && Subject != Binary.Subject)
            yield return Binary;
        if (Form != Form.Plain)
            yield return this with { Form = Form.Plain };
        if (DataCommand is not null)
            yield return this with { DataCommand = null };
        if (Restart != Restart.None)
            yield return this with { Restart = Restart.None };
        if (Length is 0 or > ShortLength)
            yield return this with { Length = ShortLength };
        if (Length <= 2 * ShortLength)
            yield break;
        yield return this with { Length = Length / 2 };
        yield return this with { Length = Length - Length / 8 };
    }
}
