using System.Diagnostics;
using Conformance.Fuzzing.Inputs;
using Conformance.Fuzzing.Targets;

namespace Conformance.Fuzzing.Parsers;

/// <summary>Runs inputs against one target, and shrinks the first of each kind that shows a defect.</summary>
internal sealed class ParserFuzzer(FuzzTarget target) : IDisposable
{
    public const int MaxFindings = 10;
    private static readonly TimeSpan Slice = TimeSpan.FromMilliseconds(200),
        ShrinkTime = TimeSpan.FromSeconds(5);

    private readonly Examiner _examiner = new(target);
    private readonly HashSet<string> _seen = [];

    public long Executions { get; private set; }

    public List<SavedInput> Findings { get; } = [];

    /// <summary>Hears of progress a few times a second, and of each finding.</summary>
    public Action<SavedInput?>? OnProgress { get; init; }

    public static List<byte[]> SeedsOf(FuzzTarget target, Corpus corpus) =>
        [.. target.Seeds(corpus).Where(seed => seed.Length is > 0 and <= Mutations.MaxLength).DistinctBy(Convert.ToBase64String)];

    /// <summary>The seeds, and then their mutations.</summary>
    public IEnumerable<byte[]> Generate(Corpus corpus, int seed)
    {
        var seeds = SeedsOf(target, corpus);
        return seeds.Concat(Mutations.Of(seeds, target.Separator, seed));
    }

    /// <summary>Until the inputs or the time run out, or one hangs.</summary>
    public void Run(IEnumerable<byte[]> inputs, TimeSpan time, CancellationToken cancellation)
    {
        using var supply = inputs.GetEnumerator();
        var (start, hasMore) = (Stopwatch.GetTimestamp(), true);
        IEnumerable<byte[]> ForAMoment()
        {
            for (var since = Stopwatch.GetTimestamp(); Stopwatch.GetElapsedTime(since) < Slice && (hasMore = supply.MoveNext());)
                yield return supply.Current;
        }

        while (
            hasMore
            && !_examiner.IsStuck
            && Findings.Count < MaxFindings
            && Stopwatch.GetElapsedTime(start) < time
            && !cancellation.IsCancellationRequested
        )
        {
            var (count, input, defect) = _examiner.FirstDefect(ForAMoment());
            Executions += count;
            var finding = defect is not null && _seen.Add(defect.Signature) ? Shrink(input, defect) : null;
            Findings.AddRange(finding is null ? [] : [finding]);
            OnProgress?.Invoke(finding);
        }
    }

    public void Dispose() => _examiner.Dispose();

    private SavedInput Shrink(byte[] input, Defect defect)
    {
        var start = Stopwatch.GetTimestamp();
        bool HasTime() => !_examiner.IsStuck && Stopwatch.GetElapsedTime(start) < ShrinkTime;
        Task<bool> FailsAsync(byte[] candidate)
        {
            var found = _examiner.Examine(candidate);
            (input, defect) = found?.Signature == defect.Signature ? (candidate, found) : (input, defect);
            return Task.FromResult(input == candidate);
        }

        Shrinker
            .ShrinkAsync(
                Records.Split(input, target.Separator),
                parts => FailsAsync(Records.Join(parts, target.Separator)),
                _ => [],
                HasTime
            )
            .Wait();
        Shrinker.ShrinkAsync<byte>([.. input], bytes => FailsAsync([.. bytes]), _ => [], HasTime).Wait();
        return new SavedInput(target.Name, input, defect.Message);
    }
}
