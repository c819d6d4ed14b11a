using System.Diagnostics;
using Conformance.Fuzzing.Inputs;
using Conformance.Fuzzing.Targets;

namespace Conformance.Fuzzing.Parsers;

/// <summary>Runs inputs against one target, and shrinks the first of each kind that shows a defect.</summary>
internal sealed class ParserFuzzer(FuzzTarget target) : IDisposable
{
    /// <summary>A parser with this many different defects needs fixing more than it needs further fuzzing.</summary>
    public const int MaxFindings = 10;

    // Inputs run in slices of this length, so that progress is shown and Ctrl-C is noticed promptly.
    private static readonly TimeSpan Slice = TimeSpan.FromMilliseconds(200);

    // Shrinking counts against the time of the run, so one finding must not take all of it.
    private static readonly TimeSpan ShrinkTime = TimeSpan.FromSeconds(5);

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

    /// <summary>Runs until the inputs or the time run out, or until an input hangs.</summary>
    public void Run(IEnumerable<byte[]> inputs, TimeSpan time, CancellationToken cancellation)
    {
        using var supply = inputs.GetEnumerator();
        var start = Stopwatch.GetTimestamp();
        var hasMore = true;
        IEnumerable<byte[]> NextSlice()
        {
            var sliceStart = Stopwatch.GetTimestamp();
            while (Stopwatch.GetElapsedTime(sliceStart) < Slice)
            {
                hasMore = supply.MoveNext();
                if (!hasMore)
                    yield break;
                yield return supply.Current;
            }
        }

        while (
            hasMore
            && !_examiner.IsStuck
            && Findings.Count < MaxFindings
            && Stopwatch.GetElapsedTime(start) < time
            && !cancellation.IsCancellationRequested
        )
        {
            var (count, input, defect) = _examiner.FirstDefect(NextSlice());
            Executions += count;
            SavedInput? finding = null;
            if (defect is not null && _seen.Add(defect.Signature))
            {
                finding = Shrink(input, defect);
                Findings.Add(finding);
            }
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
            if (found?.Signature != defect.Signature)
                return Task.FromResult(false);
            input = candidate;
            defect = found;
            return Task.FromResult(true);
        }

        // Whole records go first, because that is quick. Then single bytes go.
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
