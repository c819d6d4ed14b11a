namespace Conformance.Harness.Running;

/// <summary>A whole run.</summary>
internal sealed record RunReport(string Target, int Seed, IReadOnlyList<Result> Results)
{
    /// <summary>Warnings count as findings.</summary>
    public bool Strict { get; init; }

    public bool Interrupted { get; init; }

    /// <inheritdoc cref="Selection.Shard"/>
    public (int Index, int Count) Shard { get; init; } = (1, 1);

    public TimeSpan Duration { get; init; }

    /// <summary>What the user should know besides the results.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    public IReadOnlyList<string> UnneededWaivers { get; init; } = [];

    /// <summary>The command line that runs one result's scenario alone.</summary>
    public Func<Result, string> Rerun { get; init; } = result => $"conform check --only {result.Id}";

    /// <summary>0 for clean, 1 for findings, 2 for could not run or judge.</summary>
    public int ExitStatus =>
        Interrupted ? 2
        : Results.Any(Fails) ? 1
        : Count(Status.Error) > 0 ? 2
        : 0;

    /// <summary>Failures, then warnings, then errors, each with the worst harm first.</summary>
    public IEnumerable<Result> Problems =>
        Results
            .Where(result => result.IsFinding || result.Status == Status.Error)
            .OrderBy(result => result.Status)
            .ThenBy(result => result.Requirement.Harm ?? Harm.Cosmetic + 1);

    public int Count(Status status) => Results.Count(result => result.Status == status);

    public bool Fails(Result result) => result.Status == Status.Fail || (Strict && result.Status == Status.Warn);
}
