namespace Conformance.Fuzzing.Walks;

/// <summary>
/// A trait that is no reason to refuse a command. If the command succeeds on an occasion that differs in this trait alone, then no
/// setting forbids it, and the refusal is a fault even if the server has never done otherwise.
/// </summary>
/// <param name="Verbs">The commands for which it holds. An empty list stands for all.</param>
/// <param name="Trait">The trait.</param>
/// <param name="Reason">Why the command must succeed.</param>
internal sealed record RequiredSuccess(string[] Verbs, Traits Trait, string Reason)
{
    private static readonly RequiredSuccess[] All =
    [
        new(["APPE"], Traits.NewName, "APPE works on an existing file, and it must create one that is missing (RFC 959 section 4.1.3)")
        {
            Opposite = Traits.TakenName,
        },
        new(["RNTO"], Traits.OtherDirectory, "the same rename works within one directory"),
        new(["RETR"], Traits.Restarted, "the server accepted a REST to an offset within the file, and RETR works without it"),
        new(["RETR", "SIZE"], Traits.EmptyFile, "the server stored this empty file, and the command works on other files"),
        new(["RETR", "SIZE", "MDTM", "DELE", "RNFR"], Traits.Space, "the server took this name, and the command works on other names"),
        new(["RETR", "SIZE", "MDTM", "DELE"], Traits.Slash, "STOR takes such a path, and the command works from inside the directory"),
        new([], Traits.LowerCase, "it works in upper case, and case must make no difference (RFC 959 section 5.3)"),
    ];

    /// <summary>A walk that tries the main requirements, each after its counterpart. Chance may take long to pair them.</summary>
    public static List<Move> Tour =>
        [
            Move.Binary,
            new(MoveKind.Stor, "/a"),
            new(MoveKind.Retr, "/a"),
            new(MoveKind.Retr, "/a") { Restart = Restart.Middle },
            new(MoveKind.Appe, "/a"),
            new(MoveKind.Appe, "/b"),
            new(MoveKind.Stor, "/c") { Length = 0 },
            new(MoveKind.Retr, "/c"),
            new(MoveKind.Rnfr, "/a"),
            new(MoveKind.Rnto, "/e"),
            new(MoveKind.Mkd, "/d"),
            new(MoveKind.Stor, "/d/f"),
            new(MoveKind.Rnfr, "/d/f"),
            new(MoveKind.Rnto, "/f"),
            new(MoveKind.Pwd),
        ];

    /// <summary>What the other occasion has in place of the trait.</summary>
    private Traits Opposite { get; init; }

    public static IEnumerable<RequiredSuccess> For(Occasion occasion) =>
        All.Where(rule => occasion.Traits.HasFlag(rule.Trait) && (rule.Verbs.Length == 0 || rule.Verbs.Contains(occasion.Command)));

    /// <summary>The occasion that differs in this trait alone.</summary>
    public Occasion CounterpartOf(Occasion occasion) => occasion with { Traits = (occasion.Traits & ~Trait) | Opposite };
}
