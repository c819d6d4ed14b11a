using Conformance.Apps.Text;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Judging;
using Conformance.Harness.Core.Observing;

namespace Conformance.Harness.Core.Scheduling;

/// <summary>
/// Deals with a target that has stopped serving: brings it back, and finds out what is to blame. A scenario is blamed only if it kills a
/// target that has just started.
/// </summary>
internal sealed class Recovery(IRevivableTarget target, ITargetControl? control, Ledger ledger, Action<string> announce)
{
    // A target that dies more often than this is not going to finish the suite.
    private const int MaxRevivals = 200;

    // What a dying target does wrong says little about it, so findings among this many scenarios before a death are made again.
    private const int DyingScenarios = 10;

    // So few scenarios or connections wear no target out.
    private const int ShortLife = 3;
    private const int FewConnections = 5;

    private readonly HashSet<Symptom> _provenCauses = [];
    private readonly HashSet<Scenario> _repeated = [];
    private readonly HashSet<Scenario> _acquitted = [];
    private readonly List<Death> _unexplained = [];
    private List<Observation> _lastLife = [];
    private bool _hasHistoryFinding;
    private bool _isLeakProven;
    private int _deaths;

    public Reviver Reviver { get; } = new(target, control);

    /// <summary>Returns the scenarios that have to run again, or null if the run cannot go on.</summary>
    /// <param name="interrupted">The observations that have an outage, in the order in which they ended.</param>
    /// <param name="wasConcurrent">Several scenarios ran at once.</param>
    /// <param name="cancellation">Fires when the user stops the run.</param>
    public async Task<List<Scenario>?> RecoverAsync(List<Observation> interrupted, bool wasConcurrent, CancellationToken cancellation)
    {
        var again = interrupted.ConvertAll(observation => observation.Scenario);
        var life = ledger.Life;
        _lastLife = life;
        var isKnownLeak = _isLeakProven && interrupted[0].Outage is { IsWorn: true, Trigger: null };
        if (wasConcurrent && !isKnownLeak && await Reviver.IsServingAsync(cancellation))
        {
            // It only had no room for so many clients.
            target.SlowDown();
            return again;
        }

        var death = DeathOf(interrupted[0].Outage!);
        var suspects = Suspects(life, interrupted.Count, wasConcurrent);
        var remedy = Reviver.CanRestart ? "Starting it again." : "Waiting for it.";
        announce($"The target has stopped serving ({death.Outage.Reason}). {remedy}");
        _deaths++;
        if (!await ReviveAsync(cancellation))
            return GiveUp(death, suspects.FirstOrDefault(), wasConcurrent);
        var dying = life.TakeLast(DyingScenarios).Select(observation => ledger.Find(observation.Scenario)).OfType<Observation>();
        var doubtful = dying.Where(observation => !observation.IsClean && !Outages.IsDeath(observation));
        // Making findings again wears the target too. If each could come back without end, the run might never get past them.
        foreach (var scenario in doubtful.Select(observation => observation.Scenario).Where(_repeated.Add).ToList())
        {
            ledger.Forget(scenario);
            again.Add(scenario);
        }

        if (interrupted.Find(observation => observation.Outage!.WasInSetUp) is { } asking)
        {
            _unexplained.Add(death with { Outage = asking.Outage! });
            return [.. again.Distinct()];
        }

        // The few scenarios of a short life have to be tried alone in any case, or they would wear the target out for ever.
        if (isKnownLeak && life.Count > ShortLife)
            return [.. again.Distinct()];
        if (death is { Outage: { IsWorn: true, Trigger: null }, Ending: null } && Reviver.CanRestart && life.Count > ShortLife)
            suspects = [.. ledger.Unobserved.Where(IsForLeaks).Select(scenario => new Observation(scenario)), .. suspects];
        // Suspects that are innocent would only wear the target out again before the next scenario has had its turn.
        suspects.RemoveAll(suspect => suspect.Outage is null && _acquitted.Contains(suspect.Scenario));
        var (culprit, isServing) = await FindCulpritAsync(suspects, death, cancellation);
        _isLeakProven |= culprit is not null && IsForLeaks(culprit.Scenario) && Reviver.CanRestart;
        if (isServing && culprit is null)
            isServing = await ExplainByHistoryAsync(death, life, cancellation);
        if (!isServing)
            return GiveUp(death, culprit ?? suspects.FirstOrDefault(), wasConcurrent);
        return [.. again.Distinct().Where(scenario => ledger.Find(scenario) is null)];
    }

    /// <summary>Reports the deaths that nothing was shown to cause. One may be an accident, but two are a finding.</summary>
    public void Conclude()
    {
        if (_deaths > 0 && Reviver.Revivals > 0)
            ledger.Notes.Add($"The target stopped serving {Times(_deaths)}, and the run went on when it was back.");
        _unexplained.RemoveAll(death => death.Outage.Trigger is { } trigger && _provenCauses.Contains(trigger));
        if (_hasHistoryFinding || _unexplained is not [var first, ..])
            return;
        var message = $"the target stopped serving {Times(_unexplained.Count)}, and we could not make that happen again: {first.Account}";
        if (_unexplained.Count == 1 || !Reviver.CanRestart)
            ledger.Notes.Add($"No scenario is to blame, but {message}");
        else
            ledger.Replace(Outages.Blame(new Observation(Outages.Nobody(first.Outage)), first, message));
    }

    private static bool IsForLeaks(Scenario scenario) => scenario.Tags.Contains(Scenario.WearsTag);

    private static string Times(int count) => count == 1 ? "once" : $"{count} times";

    /// <summary>The last to have reached the target comes first. One before it may have done the harm without noticing.</summary>
    private List<Observation> Suspects(List<Observation> life, int interrupted, bool wasConcurrent) =>
        [
            .. life.TakeLast(target.MaxSuspects + (wasConcurrent ? interrupted : 0))
                .Reverse()
                .OrderByDescending(observation => Math.Min(observation.Outage?.Suspicion ?? 0, wasConcurrent ? double.MaxValue : 0))
                .DistinctBy(observation => observation.Scenario),
        ];

    private Death DeathOf(Outage outage)
    {
        control?.AwaitEnding();
        return new Death(outage, control?.Ending, control?.Output() ?? []);
    }

    private async Task<bool> ReviveAsync(CancellationToken cancellation)
    {
        ledger.BeginLife();
        return Reviver.Revivals < MaxRevivals && await Reviver.ReviveAsync(cancellation);
    }

    private async Task<(Observation? Culprit, bool IsServing)> FindCulpritAsync(
        List<Observation> suspects,
        Death death,
        CancellationToken cancellation
    )
    {
        // The same command has been shown to kill before, and here it was the last that the target got.
        if (suspects.Find(suspect => suspect.Outage?.Trigger is { } trigger && _provenCauses.Contains(trigger)) is { } repeater)
        {
            var message = $"the server died during this scenario: {death.Account}";
            ledger.Replace(Outages.Blame(repeater, death with { Outage = repeater.Outage! }, message));
            return (repeater, true);
        }

        foreach (var suspect in suspects.Where(suspect => !Outages.IsDeath(ledger.Find(suspect.Scenario))))
        {
            var wasFresh = ledger.Life.Count == 0;
            var (alone, outage) = await TryAsync(suspect.Scenario, death, cancellation);
            if (outage is not null && !wasFresh)
            {
                if (!await ReviveAsync(cancellation))
                    return (null, false);
                (alone, outage) = await TryAsync(suspect.Scenario, death, cancellation);
            }

            if (outage is null)
            {
                _acquitted.Add(suspect.Scenario);
                ledger.Replace(alone);
                continue;
            }

            Convict(alone, DeathOf(outage));
            return (alone, await ReviveAsync(cancellation));
        }

        return (null, true);
    }

    private async Task<(Observation Observation, Outage? Outage)> TryAsync(Scenario scenario, Death earlier, CancellationToken cancellation)
    {
        var observation = await target.ObserveAsync(scenario, cancellation);
        ledger.AddToLife(observation);
        if (observation.Outage is not null || await Reviver.IsServingAsync(cancellation))
            return (observation, observation.Outage);
        return (observation, earlier.Outage with { Trigger = null });
    }

    private void Convict(Observation alone, Death death)
    {
        if (!death.Outage.IsDead && death.Ending is null)
        {
            var reason = $"after this scenario the server turns us away, as it may: {death.Account}";
            ledger.Replace(alone.AsSkipped(reason, SkipReason.Unjudged));
            return;
        }

        // A target that came back by itself may only have been short of connections, and still be.
        if (!Reviver.CanRestart && death.Outage.Trigger is null)
        {
            target.SlowDown();
            _unexplained.Add(death);
            ledger.Replace(alone.AsSkipped($"the server stopped serving for a while, twice: {death.Account}", SkipReason.Unjudged));
            return;
        }

        if (death.Outage.Trigger is { } trigger)
            _provenCauses.Add(trigger);
        var start = Reviver.CanRestart ? "on a new start" : "after the server had come back";
        var message = $"the server died during this scenario, also when it ran alone {start}: {death.Account}";
        if (IsForLeaks(alone.Scenario) && death is { Outage.IsWorn: true, Ending: null })
            message = death.Account;
        ledger.Replace(Outages.Blame(alone, death, message));
    }

    /// <summary>No suspect kills alone. Returns whether the target serves afterwards.</summary>
    private async Task<bool> ExplainByHistoryAsync(Death death, List<Observation> life, CancellationToken cancellation)
    {
        target.SlowDown();
        if (!death.Outage.IsDead && death.Ending is null)
            return true;
        _unexplained.Add(death);
        // One search is enough for a target that wears out, and a second is for a first that found nothing.
        if (_hasHistoryFinding || _unexplained.Count > 2 || !Reviver.CanRestart || life.Count == 0)
            return true;
        announce("No scenario kills it alone. Looking for the shortest history that does.");
        var search = new HistorySearch(target, Reviver, () => DeathOf(death.Outage));
        if (await search.FindAsync(life, cancellation) is { } history)
        {
            _hasHistoryFinding = true;
            var observation = ledger.Find(history.Culprit.Scenario) ?? history.Culprit;
            var blamed = Outages.Blame(observation, history.Death, $"the server {history.Description}: {history.Death.Account}");
            ledger.Replace(blamed with { Reproduction = history.Reproduction });
        }

        return await ReviveAsync(cancellation);
    }

    private List<Scenario>? GiveUp(Death death, Observation? suspect, bool wasConcurrent)
    {
        if (Reviver.Problem is { } problem)
            ledger.Notes.Add($"The target could not be started again: {WireText.Printable(problem)}");
        List<Scenario> unobserved = [.. ledger.Unobserved];
        // A leak is no fault of the scenario that happens to find nothing left.
        var isWornOut = death is { Outage: { IsWorn: true, Trigger: null }, Ending: null }
            && _lastLife.Sum(observation => observation.Connections) > FewConnections;
        var ending = isWornOut
            ? Outages.AbandonWorn(death, _lastLife, unobserved)
            : Outages.Abandon(death, suspect, wasConcurrent, ledger.Find, unobserved);
        ending.ForEach(ledger.Replace);
        return null;
    }
}
