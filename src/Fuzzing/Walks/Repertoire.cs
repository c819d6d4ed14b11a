namespace Conformance.Fuzzing.Walks;

/// <summary>
/// What walks may do on this server. It starts with everything, and loses what the calibration or a finding shows to be broken, so that
/// one fault is reported once and does not end every walk before it meets another.
/// </summary>
internal sealed class Repertoire
{
    public HashSet<Ingredient> LeftOut { get; } = [];

    public HashSet<Form> FormsLeftOut { get; } = [];

    /// <summary>The commands that are not sent against an obstacle, because the server is known to handle that badly.</summary>
    public HashSet<(string Verb, Obstacle Obstacle)> Avoided { get; } = [];

    /// <summary>The listing commands that must name directories as well as files.</summary>
    public HashSet<MoveKind> DirectoryListings { get; } = [];

    /// <summary>The ways of setting up a data connection that a walk has seen fail, each with what happened.</summary>
    public Dictionary<MoveKind, string> Abandoned { get; } = [];

    public bool TakesSlashes { get; set; } = true;

    public bool TakesSpaces { get; set; } = true;

    /// <summary>A download shows what a file holds.</summary>
    public bool ComparesContent { get; set; } = true;

    /// <summary>Each transfer needs a session of its own.</summary>
    public bool RenewsAfterTransfers { get; set; }

    /// <summary>A refusal ends the session.</summary>
    public bool RenewsAfterRefusals { get; set; }

    public bool Has(MoveKind kind) => !LeftOut.Contains(new Ingredient(kind));

    public void LeaveOut(params MoveKind[] kinds) => LeftOut.UnionWith(kinds.Select(kind => new Ingredient(kind)));

    /// <summary>The move as it may be made here, or null if it may not be made at all.</summary>
    public Move? Fit(Move move)
    {
        if (FormsLeftOut.Contains(move.Form))
            move = move with { Form = Form.Plain };
        if (move.DataCommand is { } command && !Has(command))
            move = move with { DataCommand = null };
        if (LeftOut.Contains(Ingredient.Of(move)))
            move = move with { Restart = Restart.None };
        return Has(move.Kind) && !LeftOut.Contains(Ingredient.Of(move)) ? move : null;
    }
}
