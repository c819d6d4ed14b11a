using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Judging;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Running;

namespace Conformance.Tests.Reports;

/// <summary>A run with every status, for testing the reports without a server.</summary>
internal static class MadeUpRun
{
    public const string Sentence = "A server must keep every byte.";

    private const string Feature = $"""
        @rfc959:4.2
        Feature: Made up
          @id:a.warning @should @harm:hang
          Scenario: Warned of
            When I connect
          @id:a.mild @must @harm:cosmetic
          Scenario: Mildly wrong
            When I connect
          @id:a.grave @must @harm:data-loss
          Scenario: Gravely wrong
            {Sentence}

            When I connect
          @id:a.follower
          Scenario: Wrong in the same way
            When I connect
          @id:a.error
          Scenario: Unjudged
            When I connect
          @id:a.pass
          Scenario: Right
            When I connect
        """;

    /// <summary>The text is the target, the greeting, a note, and each verdict's message, difference and conversation.</summary>
    public static RunReport Saying(string text)
    {
        var scenarios = FeatureLoader.From([("a.feature", Feature)]).ToDictionary(scenario => scenario.Id);
        Observation Observed(string id) => new(scenarios[id]) { Conversation = ["> NOOP", text] };
        Verdict[] verdicts =
        [
            new(Observed("a.warning"), Status.Warn, text),
            new(Observed("a.mild"), Status.Fail, text) { Diff = [$"+ {text}"] },
            new(Observed("a.grave"), Status.Fail, text),
            new(Observed("a.follower"), Status.Skip, text) { SkipReason = SkipReason.SameFault, Cause = "a.grave" },
            new(Observed("a.error"), Status.Error, text),
            new(Observed("a.pass"), Status.Pass, ""),
        ];
        return new RunReport(text, 1, Verdict.WithFollowers(verdicts))
        {
            Greeting = text,
            Notes = [text],
            Started = new DateTimeOffset(2001, 2, 3, 5, 6, 0, TimeSpan.FromHours(1)),
        };
    }
}
