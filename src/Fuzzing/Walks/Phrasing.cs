using Conformance.Stack.Files;

namespace Conformance.Fuzzing.Walks;

/// <summary>Words the moves that take a path as commands, and says what such a command has in common with others.</summary>
internal sealed class Phrasing(ServerModel model)
{
    public Traits TypeTraits =>
        model.IsText switch
        {
            null => Traits.DefaultType,
            true => Traits.Text,
            false => Traits.None,
        };

    /// <summary>The command as a transcript has it.</summary>
    public string LineFor(Move move)
    {
        var verb = move.Form == Form.LowerCase ? move.Verb.ToLowerInvariant() : move.Verb;
        return $"{verb} {ArgumentOf(move)}".TrimEnd();
    }

    /// <summary>Whether the command needs more than a name in the working directory.</summary>
    public bool NeedsPath(Move move) => ArgumentOf(move).AsSpan().ContainsAny('/', '.');

    /// <summary>The move ought to succeed. A setting may go by its place, by how it is spelt, and by <paramref name="more"/>.</summary>
    public Expectation Works(Move move, Traits more = Traits.None)
    {
        var argument = ArgumentOf(move);
        var depth = UnixPath.Names(move.Subject).Length;
        var traits = more | PathTraits(argument);
        if (move.Form == Form.LowerCase)
            traits |= Traits.LowerCase;
        if (argument.Contains(' ', StringComparison.Ordinal))
            traits |= Traits.Space;
        if (depth > 1)
            traits |= depth == 2 ? Traits.Nested : Traits.DeeplyNested;
        return Expectation.Success(move.Verb, traits);
    }

    /// <summary>What to expect of a move that makes or replaces its subject.</summary>
    public Expectation Creates(Move move, Traits more = Traits.None)
    {
        if (model.IsBlocked(move.Subject))
            return Expectation.Refusal(Obstacle.FileInPath);
        if (!model.Exists(UnixPath.Parent(move.Subject)))
            return Expectation.NoDirectory;
        return Works(move, more | (model.Exists(move.Subject) ? Traits.TakenName : Traits.NewName));
    }

    /// <summary>What sort of thing is at a path.</summary>
    public Traits TraitsOf(string path)
    {
        if (model.FileAt(path) is { } file)
            return file.IsEmpty ? Traits.EmptyFile : Traits.None;
        return model.Children(path).Any() ? Traits.Directory | Traits.FilledDirectory : Traits.Directory;
    }

    private static Traits PathTraits(string argument) =>
        argument switch
        {
            "" => Traits.NoName,
            ['/', ..] => Traits.Absolute,
            ['.', '.', ..] => Traits.DotDot,
            ['.', ..] => Traits.Dot,
            _ when argument.Contains('/', StringComparison.Ordinal) => Traits.Slash,
            _ => Traits.None,
        };

    private string ArgumentOf(Move move)
    {
        var isListing = move.Kind is MoveKind.List or MoveKind.Nlst or MoveKind.Mlsd;
        var listsHere = isListing && move.Subject == model.Directory && move.Form is Form.Plain or Form.LowerCase;
        return listsHere || move.Kind == MoveKind.Cdup ? "" : model.Spell(move.Subject, move.Form);
    }
}
