using Conformance.Apps.Text;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Running;
using Conformance.Harness.Text;

namespace Conformance.Harness.Core.Judging;

/// <summary>Runs scenarios against a target, and hands their observations to the judge in the suite's order.</summary>
internal sealed class Runner(ITarget target, IReadOnlyList<Scenario> scenarios)
{
    private readonly List<Verdict> _verdicts = [];
    private readonly Observation?[] _observations = new Observation?[scenarios.Count];
    private readonly Lock _lock = new();
    private int _started;
    private bool _hasOutage;

    public int ScenarioCount => scenarios.Count;

    /// <summary>How many scenarios run at once.</summary>
    public int Jobs { get; init; } = 1;

    /// <summary>Only for the report. The target has been given it already.</summary>
    public int Seed { get; init; }

    public BaselineFile? Baseline { get; init; }

    /// <summary>Hears each verdict as it is reached, on one thread at a time.</summary>
    public Action<Verdict>? OnVerdict { get; set; }

    /// <summary>Cancelling stops the run, cleans up and reports what was judged until then.</summary>
    public async Task<RunReport> RunAsync(CancellationToken cancellation)
    {
        var judge = Baseline?.NewJudge() ?? new Judge(Judging.Baseline.Empty);
        var start = TimeProvider.System.GetTimestamp();
        IReadOnlyList<string> notes;
        try
        {
            await target.OpenAsync(cancellation);
            await RunJobsAsync(judge, cancellation);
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
        foreach (var observation in observations.Skip(_verdicts.Count))
            Publish(judge.Weigh(observation));
        var report = new RunReport(target.Name, Seed, _verdicts)
        {
            Interrupted = cancellation.IsCancellationRequested,
            Duration = TimeProvider.System.GetElapsedTime(start),
            Notes = notes,
        };
        return Baseline?.Reconcile(report, judge.Needed) ?? report;
    }

    private Task RunJobsAsync(Judge judge, CancellationToken cancellation)
    {
        // A single job stays on the caller's thread, so that a whole run fits inside a simulation.
        if (Jobs == 1)
            return WorkAsync(judge, cancellation);
        return Task.WhenAll(Enumerable.Range(0, Jobs).Select(_ => Task.Run(() => WorkAsync(judge, cancellation), CancellationToken.None)));
    }

    private async Task WorkAsync(Judge judge, CancellationToken cancellation)
    {
        while (!_hasOutage)
        {
            var index = Interlocked.Increment(ref _started) - 1;
            if (index >= scenarios.Count)
                return;
            cancellation.ThrowIfCancellationRequested();
            var start = TimeProvider.System.GetTimestamp();
            var observation = await ObserveAsync(scenarios[index], cancellation);
            lock (_lock)
            {
                _observations[index] = observation with { Duration = TimeProvider.System.GetElapsedTime(start) };
                _hasOutage |= observation.Outage is not null;
                while (!_hasOutage && NextToWeigh() is { } ready)
                    Publish(judge.Weigh(ready));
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

    /// <summary>A verdict waits until a later scenario has spoken to the target, which shows that the target survived this one.</summary>
    private Observation? NextToWeigh()
    {
        var hasSurvived = _observations.Skip(_verdicts.Count + 1).Any(later => later?.Conversation.Count > 0);
        return hasSurvived ? _observations[_verdicts.Count] : null;
    }

    private void Publish(Verdict verdict)
    {
        _verdicts.Add(verdict);
        OnVerdict?.Invoke(verdict);
    }
}
