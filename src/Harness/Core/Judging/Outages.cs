using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;

namespace Conformance.Harness.Core.Judging;

/// <summary>Decides which scenario is to blame when a target stops serving, and what that means for the others.</summary>
internal static class Outages
{
    /// <summary>The rule that a target breaks by dying.</summary>
    public const string RuleId = "server.stays-alive";

    /// <summary>Gives every scenario an observation that takes the outage into account.</summary>
    /// <param name="scenarios">All that were to run.</param>
    /// <param name="observations">One for each scenario, or null where it never started. At least one has an outage.</param>
    /// <param name="ranAlone">No two scenarios ran at once.</param>
    public static List<Observation> Explain(IReadOnlyList<Scenario> scenarios, Observation?[] observations, bool ranAlone)
    {
        var first = Array.FindIndex(observations, observation => observation?.Outage is not null);
        var outage = observations[first]!.Outage!;
        var culprit = outage.IsDead ? LastToReachTheTarget(observations, first) : -1;
        var explained = new List<Observation>();
        foreach (var (index, scenario) in scenarios.Index())
        {
            var observation = observations[index];
            if (index == culprit)
            {
                explained.Add(observation! with { Violations = [Death(outage, ranAlone)], Error = null });
            }
            else if (index == first && culprit < 0)
            {
                explained.Add(observation! with { Violations = [], Error = $"the server stopped serving: {outage.Reason}" });
            }
            else if (observation is { Outage: null })
            {
                explained.Add(observation);
            }
            else
            {
                var reason = culprit < 0 ? "the server had stopped serving" : $"the server died during {scenarios[culprit].Id}";
                var skipped = new Observation(scenario).AsSkipped(reason, SkipReason.Unjudged);
                explained.Add(skipped with { SkippedBecauseOf = scenarios[culprit < 0 ? first : culprit].Id });
            }
        }

        return explained;
    }

    private static int LastToReachTheTarget(Observation?[] observations, int firstOutage)
    {
        var witness = Array.FindIndex(observations, observation => observation?.Outage is { HadContact: true });
        return witness >= 0 ? witness : Array.FindLastIndex(observations[..firstOutage], observation => observation?.Conversation.Count > 0);
    }

    private static Violation Death(Outage outage, bool ranAlone)
    {
        var doubt = ranAlone ? "" : " (others ran beside it; --jobs 1 tells for sure)";
        return new Violation($"the server died during this scenario{doubt}: {outage.Reason}")
        {
            Rule = new Requirement(RuleId, Level.Must, outage.Source, Harm.Hang),
        };
    }
}
