namespace Conformance.Fuzzing.Walks;

/// <summary>A sort of move that walks can do without.</summary>
/// <param name="Kind">The kind of the move, or its way of setting up a data connection.</param>
/// <param name="Text">The move's subject, unless that is a path.</param>
/// <param name="IsRestarted">Whether REST comes first.</param>
internal sealed record Ingredient(MoveKind Kind, string Text = "", bool IsRestarted = false)
{
    /// <summary>Without it a walk would have nothing to work on or to look at.</summary>
    public bool IsBasic => this == Of(Move.Binary) || (Kind is MoveKind.Stor or MoveKind.Retr or MoveKind.Mkd && !IsRestarted);

    public static Ingredient Of(Move move)
    {
        var text = move.Kind is MoveKind.Type or MoveKind.Harmless or MoveKind.Malformed ? move.Subject : "";
        return new Ingredient(move.Kind, text, move.Restart != Restart.None);
    }

    public override string ToString() =>
        Kind switch
        {
            MoveKind.Harmless or MoveKind.Malformed => $"\"{Text}\"",
            MoveKind.Type => $"TYPE {Text}",
            MoveKind.Reconnect => "new sessions",
            MoveKind.Rest => "REST without a transfer",
            _ when IsRestarted => $"{Move.VerbOf(Kind)} after REST",
            _ => Move.VerbOf(Kind),
        };
}
