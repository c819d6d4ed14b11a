using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Scheduling;
using Conformance.Harness.Machine;
using Conformance.Harness.Reports;
using Conformance.Harness.Running;

namespace Conformance.Tests.Specification;

/// <summary>Every scenario of features/ as a test of its own, with its tags as categories.</summary>
internal sealed class ScenarioTests
{
    [TestCaseSource(nameof(Scenarios))]
    public async Task Holds(Scenario scenario)
    {
        var report = await new Runner(new InProcessTarget(seed: 1), [scenario]).RunAsync(CancellationToken.None);

        var verdict = report.Verdicts.Single();
        if (verdict is { Status: Status.Skip, Observation.SetUpFailure: null })
            Assert.Ignore(verdict.Message);
        Assert.That(verdict.Status, Is.EqualTo(Status.Pass), () => Details.InFull(report, verdict));
    }

    private static IEnumerable<TestCaseData> Scenarios() =>
        FeatureLoader.BuiltIn.Select(scenario =>
        {
            var test = new TestCaseData(scenario).SetName(scenario.Id).SetDescription(scenario.Name).SetCategory("scenario");
            // Both rfc959:4.2 and rfc959 select it.
            foreach (
                var tag in scenario.Tags.Where(tag =>
                    !tag.StartsWith("@id:", StringComparison.Ordinal) && !tag.StartsWith("@after:", StringComparison.Ordinal)
                )
            )
            {
                test.SetCategory(tag[1..]).SetCategory(tag[1..].Split(':')[0]);
            }

            return test;
        });
}
