using Conformance.Harness.Core.Judging;

namespace Conformance.Site;

/// <summary>The report that <c>conform check --html</c> writes.</summary>
public static class HtmlReport
{
    /// <summary>Returns the text of one HTML page that needs no other file.</summary>
    public static string Render(RunReport report)
    {
        var manual = new ManualPage(report, report.Verdicts, isInSite: false);
        return Pages.Render("manual", $"conform: {report.Target}", manual.AsReport(), isInSite: false);
    }
}
