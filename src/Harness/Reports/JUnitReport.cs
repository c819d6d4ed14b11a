using System.Xml.Linq;
using Conformance.Apps.Text;
using Conformance.Harness.Running;

namespace Conformance.Harness.Reports;

/// <summary>JUnit's XML, a suite for each feature. It has no warnings, so those pass with their details as output, unless the run is strict.</summary>
internal static class JUnitReport
{
    public static string Render(RunReport report)
    {
        var suites = report
            .Results.GroupBy(result => WireText.Printable(result.Scenario.Feature))
            .Select(feature => new XElement(
                "testsuite",
                new XAttribute("name", feature.Key),
                Counts(report, [.. feature]),
                feature.Select(result => Case(report, feature.Key, result))
            ));
        var root = new XElement("testsuites", new XAttribute("name", $"conform {report.Target}"), Counts(report, report.Results), suites);
        return $"{new XDeclaration("1.0", "utf-8", null)}\n{root}\n";
    }

    private static XAttribute[] Counts(RunReport report, IReadOnlyList<Result> results) =>
        [
            new("tests", results.Count),
            new("failures", results.Count(report.Fails)),
            new("errors", results.Count(result => result.Status == Status.Error)),
            new("skipped", results.Count(result => result.Status is Status.Skip or Status.Waived)),
            new("time", Math.Round((decimal)results.Sum(result => result.Outcome.Duration.TotalSeconds), 3)),
        ];

    private static XElement Case(RunReport report, string feature, Result result)
    {
        string Body() => Details.InFull(report, result);
        var message = new XAttribute("message", result.Status == Status.Waived ? $"waived: {result.Message}" : result.Message);
        var verdict = result.Status switch
        {
            _ when report.Fails(result) => new XElement(
                "failure",
                message,
                new XAttribute("type", result.Requirement.Harm?.Word() ?? result.Status.Word()),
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
            new XAttribute("name", result.Id),
            new XAttribute("time", Math.Round((decimal)result.Outcome.Duration.TotalSeconds, 3)),
            verdict
        );
    }
}
