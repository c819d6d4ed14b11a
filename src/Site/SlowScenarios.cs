using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Running;

namespace Conformance.Site;

/// <summary>The site shows the slow scenarios too, though they did not run. They are not counted or marked as skipped.</summary>
internal static class SlowScenarios
{
    private const string Reason = $"It is slow, so it runs only with --tags {Scenario.SlowTag}.";

    /// <summary>A verdict for every scenario of the suite.</summary>
    public static List<Verdict> AddTo(IEnumerable<Verdict> verdicts, IEnumerable<Scenario> suite)
    {
        var byId = verdicts.ToDictionary(verdict => verdict.Id);
        Verdict Unrun(Scenario scenario) => new(new Observation(scenario), Status.Skip, Reason);
        return [.. suite.Select(scenario => byId.GetValueOrDefault(scenario.Id) ?? Unrun(scenario))];
    }

    public static string ShownStatus(this Verdict verdict) => verdict.Message == Reason ? "slow" : verdict.Status.Word();
}
