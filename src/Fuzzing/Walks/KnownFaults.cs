namespace Conformance.Fuzzing.Walks;

/// <summary>Keeps later walks away from the faults that have been reported, so that what they meet is another fault.</summary>
internal sealed class KnownFaults(Repertoire repertoire, Experience experience)
{
    // The signs of the faults that walks cannot steer around.
    private readonly HashSet<Sign> _unavoidable = [];
    private readonly List<Ingredient> _leftOut = [];

    /// <summary>The sorts of move that walks have done without since a finding.</summary>
    public IReadOnlyList<Ingredient> LeftOut => _leftOut;

    public bool Explains(Sign sign) => _unavoidable.Contains(sign);

    /// <summary>Takes a sign as one more way in which a known fault shows.</summary>
    public void AddSymptom(Sign sign) => _unavoidable.Add(sign);

    /// <summary>Learns from a walk that has been shrunk, so that the fault needs all that is left of it.</summary>
    public void Add(WalkOutcome shrunk)
    {
        var sign = shrunk.Sign!;
        if (sign.Requirement is not null)
        {
            experience.NoteReported(sign.Requirement);
            return;
        }

        // A refusal has left something behind, so the command is no longer sent where it would be refused.
        if (AvoidRefusalsOf(shrunk.RefusedVerbs))
            return;
        // The last move may only have shown what an earlier one did, so it is blamed only if no other can be.
        if (LeaveOutUnusual(shrunk.Moves.SkipLast(1)))
            return;
        if (sign.Obstacle == Obstacle.NoDirectory)
            repertoire.Avoided.UnionWith([("STOR", sign.Obstacle), ("APPE", sign.Obstacle)]);
        else if (sign.Problem == Problem.WrongSuccess)
            repertoire.Avoided.Add((sign.Verb, sign.Obstacle));
        else if (!LeaveOutUnusual(shrunk.Moves.TakeLast(1)))
            _unavoidable.Add(sign);
    }

    /// <summary>Returns false if that changes nothing.</summary>
    private bool AvoidRefusalsOf(IEnumerable<string> verbs)
    {
        var before = repertoire.Avoided.Count;
        var obstacles = Enum.GetValues<Obstacle>().Where(obstacle => obstacle != Obstacle.None);
        foreach (var verb in verbs)
            repertoire.Avoided.UnionWith(obstacles.Select(obstacle => (verb, obstacle)));
        return repertoire.Avoided.Count > before;
    }

    /// <summary>Returns false if the moves have nothing that walks can do without.</summary>
    private bool LeaveOutUnusual(IEnumerable<Move> moves)
    {
        var before = repertoire.LeftOut.Count + repertoire.FormsLeftOut.Count;
        foreach (var move in moves)
        {
            if (move.Form != Form.Plain)
                repertoire.FormsLeftOut.Add(move.Form);
            var ingredient = move.DataCommand is { } command ? new Ingredient(command) : Ingredient.Of(move);
            if (!ingredient.IsBasic && repertoire.LeftOut.Add(ingredient))
                _leftOut.Add(ingredient);
        }

        return repertoire.LeftOut.Count + repertoire.FormsLeftOut.Count > before;
    }
}
