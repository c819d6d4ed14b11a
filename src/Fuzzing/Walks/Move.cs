namespace Conformance.Fuzzing.Walks;

/// <summary>How a command spells its verb and its path.</summary>
internal enum Form
{
    Plain,
    Absolute,
    Dotted,
    LowerCase,
}

/// <summary>One step of a walk. It makes sense in any state, so that a walk stays valid whatever is left out of it.</summary>
/// <param name="Verb">A command, or <see cref="Reconnect"/>.</param>
/// <param name="Subject">A path from the scratch directory, starting with a slash, or else the argument as it is sent.</param>
internal sealed record Move(string Verb, string Subject = "")
{
    public const string Reconnect = "(reconnect)";

    /// <summary>The bytes of an upload.</summary>
    public int Length { get; init; }

    /// <summary>For REST before a transfer.</summary>
    public int Offset { get; init; }

    public Form Form { get; init; }

    public string DataCommand { get; init; } = "PASV";

    public IEnumerable<Move> Simpler()
    {
        Move[] all =
        [
            // A transcript shows what is wrong with a file better by its content than by its size.
            this with
            {
                Verb = Verb == "SIZE" ? "RETR" : Verb,
            },
            this with
            {
                Form = Form.Plain,
                DataCommand = "PASV",
            },
            this with
            {
                Offset = 0,
            },
            this with
            {
                Offset = Math.Min(Offset, 2),
            },
            this with
            {
                Length = Math.Min(Length, 4),
            },
            this with
            {
                Length = Length > 8 ? Length / 2 : Length,
            },
            this with
            {
                Length = Length > 8 ? Length - Length / 8 : Length,
            },
        ];
        return all.Where(move => move != this);
    }
}
