using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;

namespace Conformance.Harness.Core.Judging;

/// <summary>All that is known about one time that a target stopped serving.</summary>
/// <param name="Outage">What a scenario saw of it.</param>
/// <param name="Ending">How its process ended, if we started it and it did.</param>
/// <param name="Output">The last lines that it printed.</param>
internal sealed record Death(Outage Outage, string? Ending, IReadOnlyList<string> Output)
{
    public string Account => Ending is null ? Outage.Reason : $"it ended with {Ending}";
}

/// <summary>Turns a target's death into observations.</summary>
internal static class Outages
{
    /// <summary>The rule that a target breaks by dying.</summary>
    public const string RuleId = "server.stays-alive";

    public static bool IsDeath(Observation? observation) => observation?.Violations is [{ Rule.Id: RuleId }, ..];

    /// <summary>Stands in for a scenario where no scenario is to blame.</summary>
    public static Scenario Nobody(Outage outage) => new(Rule(outage), "The target stays alive", []) { Feature = "The whole run" };

    /// <summary>The observation, with the death as the only thing that is held against the target.</summary>
    public static Observation Blame(Observation observation, Death death, string message) =>
        observation.AsSkipped("", SkipReason.Unjudged) with
        {
            Skipped = null,
            Violations = [new Violation(message) { Rule = Rule(death.Outage), Symptom = death.Outage.Trigger }],
            TargetOutput = death.Output,
            TargetEnding = death.Ending,
        };

    /// <summary>The observations with which a run ends whose target does not come back.</summary>
    /// <param name="death">How it went.</param>
    /// <param name="suspect">The last scenario that reached it, if any did.</param>
    /// <param name="wasConcurrent">Others ran beside that one.</param>
    /// <param name="recorded">Finds what has been recorded for a scenario.</param>
    /// <param name="unobserved">The scenarios that have no observation.</param>
    public static List<Observation> Abandon(
        Death death,
        Observation? suspect,
        bool wasConcurrent,
        Func<Scenario, Observation?> recorded,
        List<Scenario> unobserved
    )
    {
        var culprit = death.Outage.IsDead || death.Ending is not null ? suspect : null;
        var doubt = wasConcurrent ? "others ran beside it" : "it was the last to run";
        var first = culprit is null
            ? new Observation(unobserved[0]) { Error = $"the server stopped serving: {death.Account}" }
            : recorded(culprit.Scenario);
        if (culprit is not null && !IsDeath(first))
            first = Blame(culprit, death, $"the server died during this scenario ({doubt}, which is no proof): {death.Account}");
        if (culprit is null && death.Outage is { IsDead: true, WasInSetUp: true })
        {
            var message = $"the server died while we tried its basic commands: {death.Account}";
            first = Blame(new Observation(Nobody(death.Outage)), death, message);
        }

        var reason = culprit is null ? "the server had stopped serving" : $"the server died during {culprit.Scenario.Id}";
        var rest = unobserved.Where(scenario => scenario != first!.Scenario);
        var skipped = rest.Select(scenario =>
            new Observation(scenario).AsSkipped(reason, SkipReason.Unjudged) with { SkippedBecauseOf = first!.Scenario.Id }
        );
        return [first!, .. skipped];
    }

    /// <summary>The same for a target that has worn out, where no one scenario is to blame.</summary>
    public static List<Observation> AbandonWorn(Death death, List<Observation> life, List<Scenario> unobserved)
    {
        var connections = life.Sum(observation => observation.Connections);
        var resets = life.Sum(observation => observation.Resets);
        var message = $"the target stopped taking connections after about {connections}, of which we had reset {resets}, "
            + $"so it probably leaks what it needs for them: {death.Account}";
        var finding = Blame(new Observation(Nobody(death.Outage)) { Conversation = life[^1].Conversation }, death, message);
        var skipped = unobserved.Select(scenario =>
            new Observation(scenario).AsSkipped("the target had worn out", SkipReason.Unjudged) with { SkippedBecauseOf = RuleId }
        );
        return [finding, .. skipped];
    }

    private static Requirement Rule(Outage outage) =>
        new(RuleId, Level.Must, outage.Source, Harm.Hang)
        {
            Sentence = "A server must go on serving, whatever its clients have sent or done.",
        };
}
