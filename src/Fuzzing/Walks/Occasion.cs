namespace Conformance.Fuzzing.Walks;

/// <summary>What a server's settings or limits might go by when it decides whether to obey a command.</summary>
[Flags]
internal enum Traits
{
    None = 0,

    // What the name stands for.
    NewName = 1 << 0,
    TakenName = 1 << 1,
    Directory = 1 << 2,
    FilledDirectory = 1 << 3,
    EmptyFile = 1 << 4,
    Nested = 1 << 5,
    DeeplyNested = 1 << 6,
    OtherDirectory = 1 << 7,

    // How the command is spelt.
    LowerCase = 1 << 8,
    Space = 1 << 9,
    Slash = 1 << 10,
    Absolute = 1 << 11,
    Dot = 1 << 12,
    DotDot = 1 << 13,
    NoName = 1 << 14,

    // The state of the session.
    Text = 1 << 15,
    DefaultType = 1 << 16,
    Restarted = 1 << 17,
    AtEnd = 1 << 18,
}

/// <summary>A command that ought to succeed, with its circumstances. A server must treat equal occasions alike.</summary>
/// <param name="Command">The verb, and its argument too unless that is a name or a number.</param>
/// <param name="Traits">The circumstances.</param>
internal sealed record Occasion(string Command, Traits Traits = Traits.None)
{
    /// <summary>Words that follow a verb and describe a single trait.</summary>
    public static string Describe(Traits trait) =>
        trait switch
        {
            Traits.NewName => "to a new name",
            Traits.TakenName => "to a name that is taken",
            Traits.Directory => "for a directory",
            Traits.FilledDirectory => "for a directory that is not empty",
            Traits.EmptyFile => "for an empty file",
            Traits.Nested => "in a subdirectory",
            Traits.DeeplyNested => "two or more directories down",
            Traits.OtherDirectory => "into another directory",
            Traits.LowerCase => "in lower case",
            Traits.Space => "with a space in the name",
            Traits.Slash => "with a slash in the name",
            Traits.Absolute => "with an absolute path",
            Traits.Dot => "with \".\" in the path",
            Traits.DotDot => "with \"..\" in the path",
            Traits.NoName => "without a name",
            Traits.Text => "in ASCII type",
            Traits.DefaultType => "before any TYPE",
            Traits.Restarted => "after REST",
            Traits.AtEnd => "after a REST to the end of the file",
            _ => throw new ArgumentOutOfRangeException(nameof(trait)),
        };
}
