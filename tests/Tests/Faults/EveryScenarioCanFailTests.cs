using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp;
using Conformance.Harness.Machine.World;
using Conformance.Stack.Simulation;

namespace Conformance.Tests.Faults;

/// <summary>
/// A scenario that cannot fail is worthless. For each, some broken server must get as far as its last step and be caught there.
/// </summary>
[Category("faults")]
internal sealed class EveryScenarioCanFailTests
{
    // These need real sockets; RealSocketFaultTests breaks them.
    private static readonly string[] Elsewhere = ["ftp.ipv6.", "ftp.huge."];

    [TestCaseSource(nameof(Features))]
    public void In(string feature)
    {
        var scenarios = FeatureLoader.BuiltIn.Where(scenario => scenario.Feature == feature && !Elsewhere.Any(scenario.Id.StartsWith));
        Assert.That(
            string.Join('\n', scenarios.Where(scenario => !Candidates(scenario).Any(fault => IsCaught(scenario, fault)))),
            Is.Empty
        );
    }

    private static IEnumerable<string> Features() =>
        FeatureLoader.BuiltIn.Where(scenario => scenario.Tags.Contains("@ftp-server")).Select(scenario => scenario.Feature).Distinct();

    private static IEnumerable<Action<Testbed>> Candidates(Scenario scenario)
    {
        var verbs = Run(scenario, _ => { })
            .Conversation.Reverse()
            .Select(line => line.TrimStart('0', '2').Split(' '))
            .Where(words => words[0] == ">")
            .Select(words => words[1].ToUpperInvariant())
            .Distinct()
            .Where(verb =>
                verb is not ("PASS" or "USER") || scenario.Steps.Any(step => step.Text.Contains("connect", StringComparison.Ordinal))
            );
        return TargetedFaults
            .For(scenario)
            .Concat(verbs.SelectMany(verb => Mutants.OfACommand.Select(mutant => mutant.Break(verb))))
            .Concat(Mutants.Others.Select(mutant => mutant.Apply));
    }

    private static bool IsCaught(Scenario scenario, Action<Testbed> fault)
    {
        // The lossy link's last step is about the link, so there the one before it counts.
        var last = scenario.Steps.Last(step => !step.Text.StartsWith("the link has", StringComparison.Ordinal));
        return Run(scenario, fault).Violations.Any(violation => violation.Rule is null && violation.Step == last);
    }

    private static Observation Run(Scenario scenario, Action<Testbed> fault, bool diagnoses = false)
    {
        var testbed = new Testbed(new Simulator(3));
        fault(testbed);
        using var target = new FtpTarget(testbed.Site with { IsElks = true })
        {
            BeforeFirstContact = testbed.Start,
            Services = [testbed],
            Diagnoses = diagnoses,
        };
        return testbed.Simulator.Run(() => target.ObserveAsync(scenario, CancellationToken.None));
    }
}
