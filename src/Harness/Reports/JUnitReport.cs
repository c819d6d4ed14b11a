using System.Xml.Linq;
using Conformance.Apps.Text;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Judging;
using Conformance.Harness.Running;

namespace Conformance.Harness.Reports;

/// <summary>
/// JUnit's XML, a suite for each feature. It has no warnings, so those pass with their details as output, unless the run is strict.
/// </summary>
internal static class JUnitReport
{
    public static string Render(RunReport report)
    {
        var suites = report
            .Verdicts.GroupBy(verdict => WireText.Printable(verdict.Scenario.Feature))
            .Select(feature => new XElement(
                "testsuite",
                new XAttribute("name", feature.Key),
                Counts(report, [.. feature]),
                // The schema of Jenkins' xUnit plug-in allows this count here, but not on the root.
                new XAttribute("skipped", feature.Count(verdict => verdict.Status is Status.Skip or Status.Waived)),
                Time(feature),
                feature.Select(verdict => Case(report, feature.Key, verdict))
            ));
        var name = new XAttribute("name", $"conform {report.Target}");
        var root = new XElement("testsuites", name, Counts(report, report.Verdicts), Time(report.Verdicts), suites);
        return $"{new XDeclaration("1.0", "utf-8", null)}\n{root}\n";
    }

    private static XAttribute[] Counts(RunReport report, IReadOnlyList<Verdict> verdicts) =>
        [
            new("tests", verdicts.Count),
            new("failures", verdicts.Count(report.Fails)),
            new("errors", verdicts.Count(verdict => verdict.Status == Status.Error)),
        ];

    private static XAttribute Time(IEnumerable<Verdict> verdicts) =>
        new("time", Math.Round((decimal)verdicts.Sum(verdict => verdict.Observation.Duration.TotalSeconds), 3));

    private static XElement Case(RunReport report, string feature, Verdict verdict)
    {
        string Body() => Details.InFull(report, verdict);
        var message = new XAttribute("message", verdict.Status == Status.Waived ? $"waived: {verdict.Message}" : verdict.Message);
        var child = verdict.Status switch
        {
            _ when report.Fails(verdict) => new XElement(
                "failure",
                message,
                new XAttribute("type", verdict.Requirement.Harm?.Word() ?? verdict.Status.Word()),
                Body()
            ),
            Status.Error => new XElement("error", message, Body()),
            Status.Skip or Status.Waived => new XElement("skipped", message),
            Status.Warn => new XElement("system-out", $"Warning\n{Body()}"),
            _ => null,
        };
        return new XElement(
            "testcase",
            new XAttribute("classname", feature),
            new XAttribute("name", verdict.Id),
            Time([verdict]),
            child
        );
    }
}
