using System.Collections.Concurrent;
using Conformance.Apps.Text;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Judging;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Running;
using Conformance.Harness.Text;

namespace Conformance.Harness.Core.Scheduling;

/// <summary>Runs scenarios against a target, keeps going when the target dies, and hands the observations to the judge.</summary>
internal sealed class Runner(ITarget target, IReadOnlyList<Scenario> scenarios)
{
    // With --start, this many lines that the target printed during a scenario go with its finding.
    private const int OutputLines = 10;

    private readonly Ledger _ledger = new(scenarios);
    private readonly HashSet<string> _published = [];
    private readonly List<Observation> _interrupted = [];
    private readonly Dictionary<Scenario, Doubt> _doubts = [];
    private readonly Lock _lock = new();
    private readonly DateTimeOffset _started = TimeProvider.System.GetUtcNow();
    private Recovery? _recovery;
    private Observation? _latest;
    private bool _isAbandoned;

    public int ScenarioCount => scenarios.Count;

    public int ObservedCount => _ledger.Count;

    /// <summary>How many scenarios run at once.</summary>
    public int Jobs { get; init; } = 1;

    /// <summary>With one job, lets the next scenario start while one waits in silence, if the target is fit for that.</summary>
    public bool Overlaps { get; init; }

    /// <summary>How many times the scenarios run, one round after another.</summary>
    public int Rounds { get; init; } = 1;

    /// <summary>Only for the report. The target has been given it already.</summary>
    public int Seed { get; init; }

    public BaselineFile? Baseline { get; init; }

    public ITargetControl? Control { get; init; }

    /// <summary>If this run goes on from another, the ids of the rules which that one has reported.</summary>
    public IReadOnlyList<string> ReportedRules { get; init; } = [];

    /// <summary>Hears each verdict, on one thread at a time. Findings come at the end, when the judge has seen the whole run.</summary>
    public Action<Verdict>? OnVerdict { get; set; }

    /// <summary>Hears what is being done about a target that has stopped serving.</summary>
    public Action<string>? OnNews { get; set; }

    private bool MayOverlap => Overlaps && Jobs == 1 && target is IOverlappingTarget { MayOverlap: true };

    /// <summary>Cancelling stops the run, cleans up and reports what was judged until then.</summary>
    public async Task<RunReport> RunAsync(CancellationToken cancellation)
    {
        _recovery = target is IRevivableTarget revivable ? new Recovery(revivable, Control, _ledger, news => OnNews?.Invoke(news)) : null;
        IReadOnlyList<string> notes = [];
        try
        {
            notes = await OpenAndRunAsync(cancellation);
        }
        finally
        {
            await (Control?.StopAsync() ?? Task.CompletedTask);
        }

        _recovery?.Conclude();
        var judge = NewJudge(_ledger.Observations);
        foreach (var verdict in judge.Verdicts)
            Publish(verdict);
        var report = Report(judge) with { Interrupted = cancellation.IsCancellationRequested, Notes = [.. _ledger.Notes, .. notes] };
        return Baseline?.Reconcile(report, judge.Needed) ?? report;
    }

    /// <summary>The verdicts so far, for a run that may be killed. It can be called from another thread.</summary>
    public RunReport Snapshot()
    {
        // The last scenario may yet turn out to have killed the target.
        var settled = _ledger.Observations.FindAll(observation => observation.Scenario != _latest?.Scenario);
        return Report(NewJudge(settled)) with { Interrupted = true };
    }

    private RunReport Report(Judge judge) =>
        new(target.Name, Seed, judge.Verdicts)
        {
            Started = _started,
            Duration = TimeProvider.System.GetUtcNow() - _started,
            Greeting = (target as IDescribedTarget)?.Greeting,
            Leftover = (target as IDescribedTarget)?.Leftover,
        };

    private Judge NewJudge(IReadOnlyList<Observation> observations) =>
        Baseline?.NewJudge(observations, ReportedRules) ?? new Judge(observations, Judging.Baseline.Empty, reportedRules: ReportedRules);

    private async Task<IReadOnlyList<string>> OpenAndRunAsync(CancellationToken cancellation)
    {
        IReadOnlyList<string> notes;
        try
        {
            await (_recovery?.Reviver.StartAsync(cancellation) ?? Task.CompletedTask);
            await target.OpenAsync(cancellation);
            foreach (var phase in scenarios.GroupBy(scenario => scenario.Phase).OrderBy(phase => phase.Key))
                await RunPhaseAsync([.. Enumerable.Repeat(phase, Rounds).SelectMany(round => round)], cancellation);
            await TakeLastLookAsync(cancellation);
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            // The report says that it was interrupted.
        }
        finally
        {
            notes = await target.CloseAsync();
        }

        return notes;
    }

    private async Task RunPhaseAsync(List<Scenario> due, CancellationToken cancellation)
    {
        // The first scenario of a later phase has the target cleaned up, which nothing may run beside.
        var opener = due[0].Phase == Phase.Ordinary ? 0 : 1;
        await RunAllAsync(due[..opener], Pace.OneByOne, cancellation);
        due = due[opener..];
        if (MayOverlap)
        {
            await RunAllAsync(due, Pace.Overlapping, cancellation);
            await RunAllAsync(due.FindAll(scenario => _doubts.GetValueOrDefault(scenario) == Doubt.Waited), Pace.Overlapping, cancellation);
            due = due.FindAll(scenario => _ledger.Find(scenario) is null);
        }

        await RunAllAsync(due, Jobs > 1 && opener == 0 ? Pace.Parallel : Pace.OneByOne, cancellation);
    }

    private async Task TakeLastLookAsync(CancellationToken cancellation)
    {
        if (_isAbandoned || target is not IRevivableTarget revivable || _ledger.Life is not [.., var last])
            return;
        if (await revivable.FindLateOutageAsync(cancellation) is not { } outage)
            return;
        _interrupted.Add(last with { Outage = outage });
        await RunAllAsync(await RecoverAsync(wasConcurrent: false, cancellation) ?? [], Pace.OneByOne, cancellation);
    }

    private async Task RunAllAsync(List<Scenario> due, Pace pace, CancellationToken cancellation)
    {
        while (due.Count > 0 && !_isAbandoned && (pace != Pace.Overlapping || MayOverlap))
        {
            var queue = new ConcurrentQueue<Scenario>(due);
            var wasConcurrent = await RunUntilOutageAsync(queue, pace, cancellation);
            if (_interrupted.Count == 0)
                return;
            var again = await RecoverAsync(wasConcurrent, cancellation);
            _isAbandoned = again is null;
            // Further rounds would only kill the target again.
            var rest = queue.Where(scenario => !Outages.IsDeath(_ledger.Find(scenario)));
            due = [.. again ?? [], .. Rounds > 1 ? rest.Where(scenario => _ledger.Find(scenario) is null).Distinct() : rest];
            // Alone it is plain which scenario was the last, and a target that had no room has it.
            pace = pace == Pace.Parallel ? Pace.OneByOne : pace;
        }
    }

    private async Task<List<Scenario>?> RecoverAsync(bool wasConcurrent, CancellationToken cancellation)
    {
        List<Observation> interrupted = [.. _interrupted];
        _interrupted.Clear();
        _latest = null;
        if (_recovery is not null)
            return await _recovery.RecoverAsync(interrupted, wasConcurrent, cancellation);
        var death = new Death(interrupted[0].Outage!, null, []);
        Outages.Abandon(death, _ledger.Life.LastOrDefault(), wasConcurrent, _ledger.Find, [.. _ledger.Unobserved]).ForEach(_ledger.Replace);
        return null;
    }

    /// <summary>Returns whether other scenarios were running when the last one started.</summary>
    private async Task<bool> RunUntilOutageAsync(ConcurrentQueue<Scenario> queue, Pace pace, CancellationToken cancellation)
    {
        var width = pace switch
        {
            Pace.Parallel => Jobs,
            Pace.Overlapping => ((IOverlappingTarget)target).MaxOverlap,
            _ => 1,
        };
        var running = new List<Task>();
        var wasConcurrent = false;
        try
        {
            while (_interrupted.Count == 0 && (pace != Pace.Overlapping || MayOverlap) && queue.TryDequeue(out var scenario))
            {
                cancellation.ThrowIfCancellationRequested();
                wasConcurrent = running.Count > 0;
                var quiet = new TaskCompletionSource();
                Task Begin() => RunOneAsync(scenario, pace == Pace.Overlapping ? () => quiet.TrySetResult() : null, cancellation);
                // Only parallel jobs leave the caller's thread, so that any other run fits inside a simulation.
                running.Add(pace == Pace.Parallel ? Task.Run(Begin, CancellationToken.None) : Begin());
                if (pace == Pace.Overlapping)
                    await Task.WhenAny(running[^1], quiet.Task);
                if (running.Count >= width)
                    await Task.WhenAny(running);
                foreach (var ended in running.FindAll(task => task.IsCompleted))
                {
                    running.Remove(ended);
                    await ended;
                }
            }
        }
        finally
        {
            await Task.WhenAll(running);
        }

        return wasConcurrent;
    }

    private async Task RunOneAsync(Scenario scenario, Action? wentQuiet, CancellationToken cancellation)
    {
        var start = TimeProvider.System.GetTimestamp();
        var printed = Control?.LinesPrinted ?? 0;
        var (observation, doubt) = await ObserveAsync(scenario, wentQuiet, cancellation);
        observation = observation with
        {
            Duration = TimeProvider.System.GetElapsedTime(start),
            TargetOutput = observation.IsClean || Control is null ? [] : [.. Control.Output(printed).TakeLast(OutputLines)],
        };
        lock (_lock)
        {
            _ledger.AddToLife(observation);
            _doubts[scenario] = doubt;
            if (observation.Outage is not null)
                _interrupted.Add(observation);
            else if (doubt == Doubt.None)
                Record(observation);
        }
    }

    private void Record(Observation observation)
    {
        _ledger.Record(observation);
        if (_interrupted.Count > 0 || observation.Conversation.Count == 0)
            return;
        // The target has survived the scenario before this one. If it can be restarted, though, a search may yet blame any scenario.
        if (_latest is { IsClean: true } && Control is null && Rounds == 1)
            Publish(NewJudge([_latest]).Verdicts[0]);
        _latest = observation;
    }

    private async Task<(Observation Observation, Doubt Doubt)> ObserveAsync(
        Scenario scenario,
        Action? wentQuiet,
        CancellationToken cancellation
    )
    {
        try
        {
            return wentQuiet is null
                ? (await target.ObserveAsync(scenario, cancellation), Doubt.None)
                : await ((IOverlappingTarget)target).ObserveBesideAsync(scenario, wentQuiet, cancellation);
        }
        catch (Exception error) when (error is not InputException && !cancellation.IsCancellationRequested)
        {
            // A user's target may fail outside any step, as when it cannot connect.
            return (new Observation(scenario) { Error = WireText.Printable($"{error.GetType().Name}: {error.Message}") }, Doubt.None);
        }
    }

    private void Publish(Verdict verdict)
    {
        if (_published.Add(verdict.Id))
            OnVerdict?.Invoke(verdict);
    }

    private enum Pace
    {
        OneByOne,
        Overlapping,
        Parallel,
    }
}
