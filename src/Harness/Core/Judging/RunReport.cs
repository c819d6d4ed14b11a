using Conformance.Harness.Core.Features;
using Conformance.Harness.Running;

namespace Conformance.Harness.Core.Judging;

/// <summary>The verdicts of a whole run.</summary>
public sealed record RunReport
{
    internal RunReport(string target, int seed, IReadOnlyList<Verdict> verdicts)
    {
        Target = target;
        Seed = seed;
        Verdicts = verdicts;
    }

    /// <summary>One for each scenario, in the suite's order.</summary>
    public IReadOnlyList<Verdict> Verdicts { get; internal init; }

    /// <summary>What the user should know besides the verdicts.</summary>
    public IReadOnlyList<string> Notes { get; internal init; } = [];

    /// <summary>That of <c>conform check</c>: 0 for clean, 1 for findings, and 2 if the run could not judge.</summary>
    public int ExitStatus
    {
        get
        {
            if (Interrupted || !HasJudged || MissingAbilities.Any())
                return 2;
            if (Verdicts.Any(Fails))
                return 1;
            return Count(Status.Error) > 0 ? 2 : 0;
        }
    }

    internal string Target { get; }

    internal int Seed { get; }

    /// <summary>Warnings count as findings.</summary>
    internal bool Strict { get; init; }

    internal bool Interrupted { get; init; }

    /// <inheritdoc cref="Selection.Shard"/>
    internal (int Index, int Count) Shard { get; init; } = (1, 1);

    /// <summary>Null if it is not known, as in a report of an earlier release.</summary>
    internal DateTimeOffset? Started { get; init; }

    /// <summary>How the target introduced itself, as printable text. Null if it does not.</summary>
    internal string? Greeting { get; init; }

    /// <summary>Names what the run has left on the target, for a resumed run to remove.</summary>
    internal string? Leftover { get; init; }

    /// <summary>The scenarios that a dead target kept from running, and that a resumed run would judge.</summary>
    internal int NotRun => Verdicts.Count(verdict => verdict.WasNotRun);

    internal TimeSpan Duration { get; init; }

    internal IReadOnlyList<string> UnneededWaivers { get; init; } = [];

    /// <summary>The command line that runs one verdict's scenario alone.</summary>
    internal Func<Verdict, string> Rerun { get; init; } = verdict => $"conform check --only {verdict.Id}";

    /// <summary>Failures, then warnings, then errors, each with the worst harm first.</summary>
    internal IEnumerable<Verdict> Problems =>
        Verdicts
            .Where(verdict => verdict.IsFinding || verdict.Status == Status.Error)
            .OrderBy(verdict => verdict.Status)
            .ThenBy(verdict => verdict.Requirement.Harm ?? Harm.Cosmetic + 1);

    /// <summary>At least one scenario showed how the target behaves.</summary>
    internal bool HasJudged => Verdicts.Any(verdict => verdict.IsJudged);

    /// <summary>The basic abilities that scenarios needed and the target lacks, unless a failure already says so.</summary>
    internal IEnumerable<string> MissingAbilities =>
        Verdicts
            .Where(verdict => verdict.Observation.MissingAbility is not null)
            .GroupBy(verdict => verdict.Observation.MissingAbility!)
            .Where(needing => needing.All(verdict => verdict.Status != Status.Fail))
            .Select(needing => needing.Key);

    internal int Count(Status status) => Verdicts.Count(verdict => verdict.Status == status);

    internal bool Fails(Verdict verdict) => verdict.Status == Status.Fail || (Strict && verdict.Status == Status.Warn);
}
