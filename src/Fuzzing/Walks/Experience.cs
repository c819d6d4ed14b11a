namespace Conformance.Fuzzing.Walks;

/// <summary>Which commands this server has obeyed and refused, over all walks, where the model expected them to succeed.</summary>
internal sealed class Experience
{
    // Fewer refusals than this may be chance, and are not worth a note.
    private const int EnoughRefusals = 4;

    private readonly HashSet<Occasion> _successes = [];
    private readonly Dictionary<Occasion, int> _refusals = [];
    private readonly HashSet<RequiredSuccess> _reported = [];

    /// <summary>A walk is being run over and over, so its refusals are not counted.</summary>
    public bool IsRepeating { get; set; }

    /// <summary>Whether the server lets in a client that has a wrong password. Null until a walk has needed to know.</summary>
    public bool? AcceptsAnyPassword { get; set; }

    public void NoteSuccess(Occasion occasion) => _successes.Add(occasion);

    public void NoteRefusal(Occasion occasion)
    {
        if (!IsRepeating)
            _refusals[occasion] = _refusals.GetValueOrDefault(occasion) + 1;
    }

    /// <summary>From now on, walks go on past the refusals that break this requirement.</summary>
    public void NoteReported(RequiredSuccess requirement) => _reported.Add(requirement);

    public bool HasSucceeded(Occasion occasion) => _successes.Contains(occasion);

    /// <summary>The requirement that a refusal on this occasion would break, if there is one.</summary>
    public RequiredSuccess? RequirementFor(Occasion occasion) =>
        IsReported(occasion) ? null : RequiredSuccess.For(occasion).FirstOrDefault(rule => HasSucceeded(rule.CounterpartOf(occasion)));

    /// <summary>A sentence for each command that was always refused, or always when it had a certain trait.</summary>
    public IEnumerable<string> Notes()
    {
        var unexplained = _refusals.Keys.Where(occasion => !IsReported(occasion));
        foreach (var refused in unexplained.GroupBy(occasion => occasion.Command).OrderBy(group => group.Key, StringComparer.Ordinal))
        {
            foreach (var subject in AlwaysRefused(refused.Key, [.. refused]))
                yield return $"{subject} was refused every time. That is not a finding, because a setting may forbid it.";
        }
    }

    private bool IsReported(Occasion occasion) => RequiredSuccess.For(occasion).Any(_reported.Contains);

    private int CountRefusals(IEnumerable<Occasion> occasions) => occasions.Sum(occasion => _refusals[occasion]);

    private IEnumerable<string> AlwaysRefused(string command, List<Occasion> refused)
    {
        var successes = _successes.Where(occasion => occasion.Command == command).ToList();
        if (successes.Count == 0)
        {
            if (CountRefusals(refused) >= EnoughRefusals)
                yield return command;
            yield break;
        }

        int RefusalsWith(Traits trait) => CountRefusals(refused.Where(occasion => occasion.Traits.HasFlag(trait)));
        var hopeless = Enum.GetValues<Traits>().Where(trait => !successes.Exists(occasion => occasion.Traits.HasFlag(trait)));
        // Traits come together, so each refusal is put down to the one that explains the most.
        foreach (var trait in hopeless.OrderByDescending(RefusalsWith).ToList())
        {
            if (RefusalsWith(trait) < EnoughRefusals)
                continue;
            refused.RemoveAll(occasion => occasion.Traits.HasFlag(trait));
            yield return $"{command} {Occasion.Describe(trait)}";
        }
    }
}
