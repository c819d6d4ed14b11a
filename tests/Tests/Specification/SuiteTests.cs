using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Scheduling;
using Conformance.Harness.Machine;
using Conformance.Harness.Running;

namespace Conformance.Tests.Specification;

internal sealed class SuiteTests
{
    [Test]
    public void EveryStepIsDefinedAndEveryIdIsUnique() =>
        Assert.That(FeatureLoader.From(Harness.Core.Text.Resources.Under("features")), Has.Count.EqualTo(FeatureLoader.BuiltIn.Count));

    [Test]
    public void EveryScenarioIsFoundByItsIdWithoutParsingAllFiles()
    {
        Assert.That(FeatureLoader.BuiltIn.Where(scenario => !FeatureLoader.BuiltInAround([scenario.Id]).Contains(scenario)), Is.Empty);
        Assert.That(FeatureLoader.BuiltInAround(["ftp.noop"]), Has.Count.LessThan(200));
    }

    [Test]
    public void TrustingTheTagOfFtpServersSelectsTheSameScenarios()
    {
        var selection = Harness.Ftp.FtpTarget.Selection;
        var trusting = selection with { FittingTag = "@ftp-server" };

        Assert.That(trusting.Apply(FeatureLoader.BuiltIn), Is.EqualTo(selection.Apply(FeatureLoader.BuiltIn)));
    }

    [Test]
    public void EveryScenarioHasAnIdASourceAndAHarm() =>
        Assert.That(
            FeatureLoader.BuiltIn.Where(scenario =>
                !scenario.TagValues("@id:").Any()
                || scenario.Requirement.Source.Length == 0
                || (scenario.Requirement.Harm is null && !scenario.Tags.Contains(Scenario.InProcessTag))
            ),
            Is.Empty
        );

    [Test]
    public void EveryMustOfRfc9293HasAScenarioOrAReason()
    {
        var reasons = File.ReadLines(Repository.PathOf("docs/tcp.md"))
            .Where(line => line.StartsWith("| MUST-", StringComparison.Ordinal))
            .SelectMany(line => line.Split('|')[1].Split(','))
            .Select(name => $"@{name.Trim().ToLowerInvariant()}");
        var covered = FeatureLoader.BuiltIn.SelectMany(scenario => scenario.Tags).Concat(reasons);
        Assert.That(Enumerable.Range(1, 69).Select(number => $"@must-{number}").Except(covered), Is.Empty);
    }

    [Test]
    public void NoTwoScenariosHaveTheSameSteps() =>
        Assert.That(
            FeatureLoader
                .BuiltIn.GroupBy(scenario =>
                    string.Join(
                        '\n',
                        scenario.Steps.Select(step =>
                            $"{step.Text}{step.DocString}{string.Concat(step.Table?.SelectMany(row => row) ?? [])}"
                        )
                    )
                )
                .Where(same => same.Count() > 1)
                .Select(same => string.Join(" = ", same)),
            Is.Empty
        );

    [Test]
    public void AScenarioIsOnlyAfterEarlierOnes()
    {
        var earlier = new HashSet<string>();
        var wrong = new List<string>();
        foreach (var scenario in FeatureLoader.BuiltIn)
        {
            wrong.AddRange(scenario.After.Where(id => !earlier.Contains(id)).Select(id => $"{scenario.Id} is after {id}"));
            earlier.Add(scenario.Id);
        }

        Assert.That(string.Join('\n', wrong), Is.Empty);
    }

    [Test]
    public void AScenarioThatRunsAfterCleaningUpNeedsNoFiles()
    {
        var check = new SimulatedCheck();
        check.Selection = check.Selection with { Tags = new TagExpression($"{Scenario.RunLastTag} or {Scenario.MayBanTag}") };

        Assert.That(SimulatedCheck.Lines(check.Run(), Status.Skip, Status.Error), Is.Empty);
    }

    [Test]
    public async Task TheSameSeedGivesTheSameFramesAndAnotherGivesOthers()
    {
        // TLS takes its randomness from the OS.
        var scenarios = (InProcessTarget.Selection with { Tags = new TagExpression("not @rfc4217"), Shard = (1, 4) })
            .Apply(FeatureLoader.BuiltIn)
            .Union(FeatureLoader.BuiltIn.Where(scenario => scenario.Id == "ftp.pace.lossy-link"))
            .ToList();
        async Task<List<string?>> Frames(int seed, int jobs) =>
            [
                .. (await new Runner(new InProcessTarget(seed), scenarios) { Jobs = jobs }.RunAsync(CancellationToken.None))
                    .Verdicts.Where(verdict => verdict.Observation.Conversation.Any(line => line.StartsWith('<')))
                    .Where(verdict => !verdict.Observation.Frames!.StartsWith("0:", StringComparison.Ordinal))
                    .Where(verdict => verdict.Status == Status.Pass && !verdict.Observation.Conversation.Contains("# TLS starts"))
                    .Select(verdict => verdict.Observation.Frames),
            ];

        var first = await Frames(5, jobs: 1);

        Assert.That(await Frames(5, jobs: 2), Is.EqualTo(first).And.Count.GreaterThan(100));
        Assert.That((await Frames(6, jobs: 1)).Intersect(first), Is.Empty);
    }
}
