namespace Conformance.Harness.Running;

/// <summary>Runs scenarios against a target and gives the verdicts in suite order, however many run at once.</summary>
internal sealed class CheckRun(ITarget target, IReadOnlyList<Scenario> scenarios)
{
    private readonly List<Result> _results = [];
    private readonly Outcome?[] _outcomes = new Outcome?[scenarios.Count];
    private readonly Lock _lock = new();
    private int _started;
    private int? _culprit;
    private Disappearance? _gone;

    public int Jobs { get; init; } = 1;

    public int Seed { get; init; }

    public Judge Judge { get; init; } = new(Baseline.Empty);

    /// <summary>Hears each verdict as it is reached, on one thread at a time.</summary>
    public Action<Result>? OnResult { get; set; }

    /// <summary>Cancelling stops the run, cleans up and reports what was judged until then.</summary>
    public async Task<RunReport> RunAsync(CancellationToken cancellation)
    {
        var start = TimeProvider.System.GetTimestamp();
        IReadOnlyList<string> notes;
        try
        {
            await target.OpenAsync(cancellation);
            // One job stays on the caller's thread, so a whole run fits inside a simulation.
            await (
                Jobs == 1
                    ? WorkAsync(cancellation)
                    : Task.WhenAll(Enumerable.Range(0, Jobs).Select(_ => Task.Run(() => WorkAsync(cancellation), CancellationToken.None)))
            );
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            // Reported below.
        }
        finally
        {
            notes = await target.CloseAsync();
        }

        if (_gone is not null)
            AccountForDisappearance(_gone);
        foreach (var outcome in _outcomes.Skip(_results.Count).OfType<Outcome>())
            Publish(outcome);
        return new RunReport(target.Name, Seed, _results)
        {
            Interrupted = cancellation.IsCancellationRequested,
            Duration = TimeProvider.System.GetElapsedTime(start),
            Notes = notes,
        };
    }

    private async Task WorkAsync(CancellationToken cancellation)
    {
        for (int index; _gone is null && (index = Interlocked.Increment(ref _started) - 1) < scenarios.Count;)
        {
            cancellation.ThrowIfCancellationRequested();
            var start = TimeProvider.System.GetTimestamp();
            var outcome = await target.RunAsync(scenarios[index], cancellation);
            lock (_lock)
            {
                _outcomes[index] = outcome with { Duration = TimeProvider.System.GetElapsedTime(start) };
                _gone ??= outcome.Gone;
                if (outcome.Gone is { HadContact: true })
                    _culprit ??= index;
                // A verdict waits for the next scenario to have spoken to the server, which shows that it survived this one.
                while (
                    _gone is null
                    && _outcomes[_results.Count] is { } ready
                    && _outcomes.Skip(_results.Count + 1).Any(later => later?.Conversation.Count > 0)
                )
                {
                    Publish(ready);
                }
            }
        }
    }

    private void AccountForDisappearance(Disappearance gone)
    {
        var first = Array.FindIndex(_outcomes, outcome => outcome?.Gone is not null);
        var culprit = gone.IsDead ? _culprit ?? Array.FindLastIndex(_outcomes[..first], outcome => outcome?.Conversation.Count > 0) : -1;
        for (var i = _results.Count; i < scenarios.Count; i++)
        {
            var outcome = _outcomes[i] ?? new Outcome(scenarios[i]);
            if (i == culprit)
            {
                var doubt = Jobs > 1 ? " (others ran beside it; --jobs 1 tells for sure)" : "";
                var death = new Finding($"the server died during this scenario{doubt}: {gone.Reason}") { Rule = Judge.StaysAlive };
                _outcomes[i] = outcome with { Findings = [death], Error = null };
            }
            else if (i == first && culprit < 0)
            {
                _outcomes[i] = outcome with { Findings = [], Error = $"the server stopped serving: {gone.Reason}" };
            }
            else if (_outcomes[i] is not { Gone: null })
            {
                _outcomes[i] = new Outcome(scenarios[i])
                {
                    Skipped = culprit < 0 ? "the server had stopped serving" : $"the server died during {scenarios[culprit].Id}",
                };
            }
        }
    }

    private void Publish(Outcome outcome)
    {
        _results.Add(Judge.Weigh(outcome));
        OnResult?.Invoke(_results[^1]);
    }
}
