using System.Collections.Concurrent;
using Conformance.Apps.Text;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Running;
using Conformance.Harness.Text;

namespace Conformance.Harness.Core.Judging;

/// <summary>Runs scenarios against a target, and hands their observations to the judge.</summary>
internal sealed class Runner(ITarget target, IReadOnlyList<Scenario> scenarios)
{
    private readonly Observation?[] _observations = new Observation?[scenarios.Count];
    private readonly HashSet<string> _published = [];
    private readonly Lock _lock = new();
    private Observation? _latest;
    private bool _hasOutage;

    public int ScenarioCount => scenarios.Count;

    /// <summary>How many scenarios run at once.</summary>
    public int Jobs { get; init; } = 1;

    /// <summary>Only for the report. The target has been given it already.</summary>
    public int Seed { get; init; }

    public BaselineFile? Baseline { get; init; }

    /// <summary>Hears each verdict, on one thread at a time. Findings come at the end, when the judge has seen the whole run.</summary>
    public Action<Verdict>? OnVerdict { get; set; }

    /// <summary>Cancelling stops the run, cleans up and reports what was judged until then.</summary>
    public async Task<RunReport> RunAsync(CancellationToken cancellation)
    {
        var start = TimeProvider.System.GetTimestamp();
        IReadOnlyList<string> notes;
        try
        {
            await target.OpenAsync(cancellation);
            await RunJobsAsync(scenario => !scenario.RunsLast, Jobs, cancellation);
            await RunJobsAsync(scenario => scenario.RunsLast, 1, cancellation);
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            // The report says that it was interrupted.
        }
        finally
        {
            notes = await target.CloseAsync();
        }

        var observations = _hasOutage ? Outages.Explain(scenarios, _observations, ranAlone: Jobs == 1) : [.. _observations.OfType<Observation>()];
        var judge = NewJudge(observations);
        foreach (var verdict in judge.Verdicts)
            Publish(verdict);
        var report = new RunReport(target.Name, Seed, judge.Verdicts)
        {
            Interrupted = cancellation.IsCancellationRequested,
            Duration = TimeProvider.System.GetElapsedTime(start),
            Notes = notes,
        };
        return Baseline?.Reconcile(report, judge.Needed) ?? report;
    }

    private Judge NewJudge(IReadOnlyList<Observation> observations) =>
        Baseline?.NewJudge(observations) ?? new Judge(observations, Judging.Baseline.Empty);

    private Task RunJobsAsync(Func<Scenario, bool> isDue, int jobs, CancellationToken cancellation)
    {
        var queue = new ConcurrentQueue<int>(Enumerable.Range(0, scenarios.Count).Where(index => isDue(scenarios[index])));
        // A single job stays on the caller's thread, so that a whole run fits inside a simulation.
        if (jobs == 1)
            return WorkAsync(queue, cancellation);
        return Task.WhenAll(Enumerable.Range(0, jobs).Select(_ => Task.Run(() => WorkAsync(queue, cancellation), CancellationToken.None)));
    }

    private async Task WorkAsync(ConcurrentQueue<int> queue, CancellationToken cancellation)
    {
        while (!_hasOutage && queue.TryDequeue(out var index))
        {
            cancellation.ThrowIfCancellationRequested();
            var start = TimeProvider.System.GetTimestamp();
            var observation = await ObserveAsync(scenarios[index], cancellation);
            lock (_lock)
            {
                _observations[index] = observation with { Duration = TimeProvider.System.GetElapsedTime(start) };
                _hasOutage |= observation.Outage is not null;
                if (_hasOutage || observation.Conversation.Count == 0)
                    continue;
                // The target has survived the scenario before this one, so a clean verdict on that one stands.
                if (_latest is { IsClean: true })
                    Publish(NewJudge([_latest]).Verdicts[0]);
                _latest = _observations[index];
            }
        }
    }

    private async Task<Observation> ObserveAsync(Scenario scenario, CancellationToken cancellation)
    {
        try
        {
            return await target.ObserveAsync(scenario, cancellation);
        }
        catch (Exception error) when (error is not InputException && !cancellation.IsCancellationRequested)
        {
            // A user's target may fail outside any step, as when it cannot connect.
            return new Observation(scenario) { Error = WireText.Printable($"{error.GetType().Name}: {error.Message}") };
        }
    }

    private void Publish(Verdict verdict)
    {
        if (_published.Add(verdict.Id))
            OnVerdict?.Invoke(verdict);
    }
}
