using Conformance.Harness.Core.Features;
using Conformance.Harness.Machine;
using Conformance.Harness.Machine.World;

namespace Conformance.Tests.Faults;

/// <summary>
/// For each scenario about our own programs, some broken program must be caught by a Then. tests/planted-bugs has the finer faults.
/// </summary>
[Category("faults")]
internal sealed class EveryProgramScenarioCanFailTests
{
    private static readonly string[] Subjects = ["@ftp-client", "@ftpio", "@urlget", "@machine", "@netbufs", "@qemu", "@serial", "@telnet"];

    [TestCaseSource(nameof(Files))]
    public void In(string file) =>
        Assert.That(
            string.Join(
                '\n',
                FeatureLoader.BuiltIn.Where(scenario =>
                    scenario.File == file && !BrokenPrograms.All.Any(fault => IsCaught(scenario, fault))
                )
            ),
            Is.Empty
        );

    private static IEnumerable<string> Files() =>
        FeatureLoader.BuiltIn.Where(scenario => scenario.Tags.Intersect(Subjects).Any()).Select(scenario => scenario.File).Distinct();

    private static bool IsCaught(Scenario scenario, Action<Testbed> fault) =>
        new InProcessTarget(seed: 3) { Arrange = fault }
            .ObserveAsync(scenario, CancellationToken.None)
            .Result.Violations.Any(violation => violation.Step?.Kind == Reqnroll.Bindings.StepDefinitionType.Then);
}
