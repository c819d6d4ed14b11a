using System.Text;
using Conformance.Harness.Core.Judging;
using Conformance.Harness.Running;

namespace Conformance.Harness.Reports;

/// <summary>A summary for a CI job's page or a bug report.</summary>
internal static class MarkdownReport
{
    // GitHub drops a step summary of more than 1 MiB. Findings are given in full up to the first size, and as headings up to the
    // second. That leaves room for the last finding and the remarks, whose lines are limited in number and length.
    private const int BytesInFull = 400_000;
    private const int BytesInBrief = 800_000;
    private const int MostRemarks = 50;

    // A fault shows at the end of a conversation, and at the start of a list of differences.
    private const int MostLines = 50;

    public static string Render(RunReport report)
    {
        List<string> blocks = [$"# conform: {InertMarkdown.Span(report.Target)}", $"**{Details.Totals(report)}**"];
        blocks.Add(string.Join('\n', Provenance.Of(report).Select(fact => Item(fact.Label, InertMarkdown.Span(fact.Text)))));
        blocks.AddRange(Problems(report));
        blocks.AddRange(Remarks([.. Details.Remarks(report)]));
        return $"{string.Join("\n\n", blocks)}\n";
    }

    private static IEnumerable<string> Problems(RunReport report)
    {
        var problems = report.Problems.ToList();
        var bytes = 0;
        foreach (var (index, verdict) in problems.Index())
        {
            if (bytes > BytesInBrief)
            {
                yield return $"There is no room here for {problems.Count - index} more. The JSON and HTML reports have them all.";
                yield break;
            }

            if (index == 0 || problems[index - 1].Status != verdict.Status)
                yield return $"## {HeadingFor(verdict.Status)}";
            var body = bytes > BytesInFull ? Item("Found", InertMarkdown.Span(verdict.Message)) : InFull(report, verdict);
            var text = $"### {InertMarkdown.Span(verdict.Id)}\n\n{body}";
            bytes += Encoding.UTF8.GetByteCount(text) + "\n\n".Length;
            yield return text;
        }
    }

    private static string HeadingFor(Status status) =>
        status switch
        {
            Status.Fail => "Failures, worst first",
            Status.Warn => "Warnings",
            _ => "Could not be judged",
        };

    private static string InFull(RunReport report, Verdict verdict)
    {
        List<string> blocks = [string.Join('\n', Details.Facts(report, verdict).Select(fact => Fact(verdict, fact.Label, fact.Text)))];
        if (verdict.Diff.Count > 0)
            blocks.Add(Folded("Differences", "diff", [.. verdict.Diff.Take(MostLines)], verdict.Diff.Count));
        if (verdict.Observation.Conversation is { Count: > 0 } conversation)
            blocks.Add(Folded("Conversation", "text", [.. conversation.TakeLast(MostLines)], conversation.Count));
        if (verdict.Observation.TargetOutput is { Count: > 0 } output)
            blocks.Add(Folded("The target's last output", "text", [.. output.TakeLast(MostLines)], output.Count));
        return string.Join("\n\n", blocks);
    }

    private static string Fact(Verdict verdict, string label, string text)
    {
        var span = InertMarkdown.Span(text);
        return Item(label, label == "Source" && RfcLink.For(verdict.Requirement.Source) is { } link ? $"[{span}]({link})" : span);
    }

    private static string Item(string label, string markdown) => $"- **{label}:** {markdown}";

    private static string Folded(string title, string language, List<string> shown, int total)
    {
        var share = shown.Count < total ? $" ({shown.Count} of {total} lines)" : "";
        return $"<details><summary>{title}{share}</summary>\n\n{InertMarkdown.Block(language, shown)}\n\n</details>";
    }

    private static IEnumerable<string> Remarks(List<string> remarks)
    {
        if (remarks.Count == 0)
            yield break;
        yield return "## Remarks";
        yield return string.Join('\n', remarks.Take(MostRemarks).Select(remark => $"- {InertMarkdown.Span(remark)}"));
        if (remarks.Count > MostRemarks)
            yield return $"The HTML report has {remarks.Count - MostRemarks} more.";
    }
}
