using Conformance.Harness.Reports.Site;
using Conformance.Harness.Running;
using Conformance.Harness.Text;

namespace Conformance.Harness.Reports;

/// <summary>The files that a run's verdicts go to. Each may be null.</summary>
internal sealed record ReportFiles(string? Json = null, string? JUnit = null, string? Html = null, string? Cucumber = null)
{
    public void RequireWritable()
    {
        foreach (var (file, _) in Wanted())
            TextFile.RequireWritable(file);
    }

    public void Write(RunReport report)
    {
        foreach (var (file, render) in Wanted())
            TextFile.Write(file, render(report));
    }

    private IEnumerable<(string File, Func<RunReport, string> Render)> Wanted()
    {
        (string? File, Func<RunReport, string> Render)[] all =
        [
            (Json, JsonReport.Render),
            (JUnit, JUnitReport.Render),
            (Html, ManualPage.Render),
            (Cucumber, CucumberReport.Render),
        ];
        return all.Where(report => report.File is not null)!;
    }
}
