using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Judging;
using Conformance.Harness.Running;

namespace Conformance.Tests.Faults;

/// <summary>Assertions about the findings of a run. Each shows them all when it fails.</summary>
internal static class Findings
{
    public static Verdict Of(this RunReport report, string id) => report.Verdicts.Single(verdict => verdict.Id == id);

    public static void AssertCaught(RunReport report, Fault fault) =>
        Assert.That(
            report.Verdicts.Any(verdict => verdict.Requirement.Id == fault.CaughtBy && verdict.Status == fault.Status),
            $"{fault.Status} {fault.CaughtBy} is not among:\n{Show(report)}"
        );

    public static void AssertAtMost(RunReport report, int count)
    {
        Assert.That(report.Verdicts.Count(verdict => verdict.IsFinding), Is.AtMost(count), Show(report));
        Assert.That(report.Count(Status.Error), Is.Zero, Show(report));
    }

    /// <param name="report">The run.</param>
    /// <param name="expected">For each finding, its status and the id of its scenario or rule.</param>
    public static void AssertExactly(RunReport report, params string[] expected) =>
        Assert.That(
            report.Problems.Select(verdict => $"{verdict.Status.Word()} {verdict.Requirement.Id}"),
            Is.EquivalentTo(expected),
            Show(report)
        );

    private static string Show(RunReport report) =>
        string.Join(
            '\n',
            report.Problems.Select(verdict => $"[{verdict.Requirement.Harm?.Word()}, {verdict.Followers.Count} more] {verdict}")
        );
}
