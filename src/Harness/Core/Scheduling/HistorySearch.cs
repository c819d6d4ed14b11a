using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Judging;
using Conformance.Harness.Core.Observing;

namespace Conformance.Harness.Core.Scheduling;

/// <summary>Scenarios that kill a new target when they run one after another.</summary>
/// <param name="Culprit">The one that carries the finding.</param>
/// <param name="Description">What the target does, such as "stops answering after about 7 reset connections".</param>
/// <param name="Reproduction">What to run to see it again.</param>
/// <param name="Death">How the target ended.</param>
internal sealed record FatalHistory(Observation Culprit, string Description, Reproduction Reproduction, Death Death);

/// <summary>
/// Looks for the shortest history that kills a target, when no single scenario does. A target that wears out dies of one thing done many
/// times, so that is tried first, and it costs only one death.
/// </summary>
internal sealed class HistorySearch(IRevivableTarget target, Reviver reviver, Func<Death> postmortem)
{
    // The search is a side issue, and every death of a frozen or emulated target costs many seconds.
    private const int MaxDeaths = 12;
    private static readonly TimeSpan Budget = TimeSpan.FromMinutes(3);

    private readonly long _start = TimeProvider.System.GetTimestamp();
    private Death? _death;
    private int _deaths;
    private bool _isGone;

    private bool IsOverBudget => _isGone || _deaths >= MaxDeaths || TimeProvider.System.GetElapsedTime(_start) > Budget;

    /// <summary>Null if nothing killed the target within the budget. The target may be dead afterwards.</summary>
    /// <param name="life">What the target went through from its start to its death.</param>
    /// <param name="cancellation">Fires when the user stops the run.</param>
    public async Task<FatalHistory?> FindAsync(List<Observation> life, CancellationToken cancellation) =>
        await FindWearAsync(life, cancellation) ?? await FindSequenceAsync(life, cancellation);

    private static FatalHistory Wear(Observation culprit, int runs, string what, Death death)
    {
        var description = $"stops answering after about {what}, as in {runs} runs of this scenario";
        // Where exactly a target gives out varies, so the command that shows it again goes on for longer.
        return new FatalHistory(culprit, description, new Reproduction([culprit.Scenario.Id], Times: 2 * runs + 1), death);
    }

    private async Task<FatalHistory?> FindWearAsync(List<Observation> life, CancellationToken cancellation)
    {
        var connections = life.Sum(observation => observation.Connections);
        var resets = life.Sum(observation => observation.Resets);
        var plain = life.Where(observation => observation is { IsClean: true, Resets: 0, Connections: > 0 })
            .MinBy(observation => observation.Conversation.Count);
        var rough = life.Where(observation => observation.Resets > 0).Reverse().DistinctBy(observation => observation.Scenario).Take(3);
        var candidates = rough.Append(life[^1]).Append(plain).OfType<Observation>().DistinctBy(observation => observation.Scenario);
        foreach (var candidate in candidates)
        {
            // The first visit and the calibration had worn the target too, so the repetition has to go further than the life did.
            var limit = candidate.Resets > 0 ? 2 * resets / candidate.Resets + 2 : (connections + 50) / Math.Max(1, candidate.Connections);
            var (runs, used) = await RepeatAsync(candidate.Scenario, limit, cancellation);
            if (runs is not { } fatal)
                continue;
            var death = _death!;
            // If as many plain connections kill it too, what the scenario does in them is beside the point.
            var control = plain is null || plain == candidate ? null : plain;
            if (
                control is not null
                && await RepeatAsync(control.Scenario, used / control.Connections + 3, cancellation) is ({ } plainRuns, var plainUsed)
            )
            {
                return Wear(control, plainRuns, $"{plainUsed} connections of any kind", _death!);
            }
            if (candidate.Resets > 0)
                return Wear(candidate, fatal, $"{fatal * candidate.Resets} reset connections", death);
            return Wear(candidate, fatal, candidate == plain ? $"{used} connections of any kind" : $"{used} connections", death);
        }

        return null;
    }

    /// <summary>Finds, one by one, the earliest scenario that the history needs, by bisecting where it may start.</summary>
    private async Task<FatalHistory?> FindSequenceAsync(List<Observation> life, CancellationToken cancellation)
    {
        if (await RunAsync(life, cancellation) is not (var count and not null, _))
            return null;
        var rest = life[..count.Value];
        var needed = new List<Observation>();
        var death = _death!;
        while (rest.Count > 0 && !IsOverBudget)
        {
            // With all from "kills" on it dies, and with all from "spares" on it lives.
            var kills = 0;
            var spares = rest.Count + 1;
            while (spares - kills > 1 && !IsOverBudget)
            {
                var middle = needed.Count > 0 && spares > rest.Count ? rest.Count : (kills + spares) / 2;
                // What ran last is nearly always needed, so it is tried with the others that are known.
                middle = needed.Count > 0 && spares == rest.Count && rest.Count - kills > 1 ? rest.Count - 1 : middle;
                if (await RunAsync([.. needed, .. rest[middle..]], cancellation) is (null, _))
                {
                    spares = middle;
                    continue;
                }

                kills = middle;
                death = _death!;
            }

            rest = rest[kills..];
            if (spares - kills > 1 || rest.Count == 0)
                break;
            needed.Add(rest[0]);
            rest.RemoveAt(0);
        }

        List<Observation> shortest = [.. needed, .. rest];
        var ids = shortest.Select(observation => observation.Scenario.Id).Distinct().ToList();
        var list = ids.Count <= 5 ? string.Join(" and then ", ids) : $"{ids.Count} scenarios, from {ids[0]} to {ids[^1]}";
        if (ids.Count == 0)
            return null;
        return new FatalHistory(shortest[0], $"stops answering after {list}", new Reproduction(ids, Times: 1), death);
    }

    private Task<(int? Fatal, int Connections)> RepeatAsync(Scenario scenario, int times, CancellationToken cancellation) =>
        RunAsync([.. Enumerable.Repeat(new Observation(scenario), times)], cancellation);

    /// <summary>
    /// Runs scenarios on a new target. Returns after how many it was dead, if it died, and how many connections they made.
    /// </summary>
    private async Task<(int? Fatal, int Connections)> RunAsync(List<Observation> history, CancellationToken cancellation)
    {
        var connections = 0;
        if (IsOverBudget || (_isGone = !await reviver.ReviveAsync(cancellation)))
            return (null, 0);
        var reached = 0;
        var isDead = false;
        foreach (var step in history.TakeWhile(_ => !isDead && !IsOverBudget))
        {
            var observation = await target.RehearseAsync(step.Scenario, cancellation);
            connections += observation.Connections;
            isDead = observation.Outage is not null;
            if (observation.Outage is not { HadContact: false })
                reached++;
        }

        if (reached == 0 || (!isDead && await reviver.IsServingAsync(cancellation)))
            return (null, connections);
        _deaths++;
        _death = postmortem();
        return (reached, connections);
    }
}
