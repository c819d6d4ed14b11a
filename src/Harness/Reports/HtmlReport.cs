using System.Text.Encodings.Web;
using Conformance.Apps.Text;
using Conformance.Harness.Running;
using Conformance.Harness.Text;
using Fluid;

namespace Conformance.Harness.Reports;

/// <summary>One page with no script and no outside resource. The template engine escapes every value.</summary>
internal static class HtmlReport
{
    public static string Render(RunReport report)
    {
        Dictionary<string, object> Describe(Result result) =>
            new()
            {
                ["id"] = result.Id,
                ["status"] = result.Status.Word(),
                ["name"] = Details.Title(result),
                ["source"] = Details.Source(result),
                ["harm"] = result.Requirement.Harm?.Word() ?? "",
                ["message"] = result.Message,
                ["facts"] = result.NeedsDetail
                    ? Details.Facts(report, result).Select(fact => new[] { fact.Label, fact.Text }).ToList()
                    : [],
                ["diff"] = result
                    .Diff.Select(row =>
                        new[]
                        {
                            row[0] switch
                            {
                                '-' => "fail",
                                '+' => "pass",
                                _ => "",
                            },
                            row,
                        }
                    )
                    .ToList(),
                ["conversation"] = string.Join('\n', result.Outcome.Conversation),
            };

        var context = new TemplateContext()
            .SetValue("target", report.Target)
            .SetValue("totals", Details.Totals(report))
            .SetValue("remarks", Details.Remarks(report).ToList())
            .SetValue("problems", report.Problems.Select(Describe).ToList())
            .SetValue(
                "features",
                report
                    .Results.GroupBy(result => result.Scenario.Feature)
                    .Select(feature => new Dictionary<string, object>
                    {
                        ["name"] = WireText.Printable(feature.Key),
                        ["results"] = feature.Select(Describe).ToList(),
                    })
                    .ToList()
            );
        var template = Resources.Under("templates").Single(file => file.Name == "templates/report.liquid").Text;
        return new FluidParser().Parse(template).Render(context, HtmlEncoder.Default);
    }
}
