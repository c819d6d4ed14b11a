using Conformance.Apps.Text;
using Conformance.Harness.Running;

namespace Conformance.Harness.Reports.Site;

/// <summary>A run as a manual: subjects, features, rules, and scenarios with their results.</summary>
internal static class ManualPage
{
    // The folders of features/, in the order for reading.
    private static readonly OrderedDictionary<string, string> Subjects = new()
    {
        ["ftp-server"] = "FTP servers",
        ["transcripts"] = "Transcripts",
        ["any-stack"] = "Any TCP stack",
        ["our-stack"] = "Our TCP stack",
        ["ftp-client"] = "The ftp client",
        ["urlget"] = "urlget",
        ["ftpio"] = "ftpio",
        ["httpd"] = "httpd",
        ["machine"] = "The machine",
        ["netbufs"] = "Net buffers",
        ["qemu"] = "QEMU",
        ["serial"] = "Serial lines",
        ["telnet"] = "Telnet",
    };

    /// <summary>A page that stands alone.</summary>
    public static string Render(RunReport report) => Pages.Render("index", $"conform: {report.Target}", ModelOf(report), isInSite: false);

    public static object ModelOf(RunReport report) =>
        new
        {
            Totals = Details.Totals(report),
            Remarks = Details.Remarks(report).ToList(),
            Problems = report
                .Problems.Select(result => new
                {
                    result.Id,
                    Status = result.Status.Word(),
                    Harm = result.Requirement.Harm?.Word(),
                    result.Message,
                })
                .ToList(),
            Statuses = report.Results.Select(result => result.Status).Distinct().Order().Select(status => status.Word()).ToList(),
            Levels = report.Results.Select(result => result.Requirement.Level).Distinct().Order().Select(level => level.Word()).ToList(),
            Sources = report
                .Results.SelectMany(DocumentsOf)
                .Distinct()
                .OrderBy(name => name.StartsWith("rfc", StringComparison.Ordinal) ? name.Length : 0)
                .ThenBy(name => name, StringComparer.Ordinal)
                .ToList(),
            Subjects = report
                .Results.GroupBy(result => Path.GetFileName(Path.GetDirectoryName(result.Scenario.File)) ?? "")
                .OrderBy(subject => (uint)Subjects.IndexOf(subject.Key))
                .Select(subject => new
                {
                    Name = Subjects.GetValueOrDefault(subject.Key)
                        ?? (subject.Key is "" or "." ? "Scenarios" : WireText.Printable(subject.Key)),
                    Features = subject
                        .GroupBy(result => (result.Scenario.File, result.Scenario.Feature))
                        .Select(feature => FeatureOf(report, [.. feature]))
                        .ToList(),
                })
                .ToList(),
        };

    private static IEnumerable<string> DocumentsOf(Result result) =>
        result
            .Scenario.Sources.Append(result.Requirement.Source)
            .Where(source => source.Length > 0)
            .Select(source => WireText.Printable(source.Split(':')[0]))
            .Distinct();

    private static object FeatureOf(RunReport report, List<Result> results) =>
        new
        {
            Name = WireText.Printable(results[0].Scenario.Feature),
            Prose = Paragraphs(results[0].Scenario.Origin?.Document.Feature.Description),
            Rules = results
                .GroupBy(result => result.Scenario.Origin?.Rule)
                .Select(rule => new
                {
                    Name = WireText.Printable(rule.Key?.Name),
                    Prose = Paragraphs(rule.Key?.Description),
                    Scenarios = rule.Select(result => ScenarioOf(report, result)).ToList(),
                })
                .ToList(),
        };

    private static object ScenarioOf(RunReport report, Result result) =>
        new
        {
            result.Id,
            Status = result.Status.Word(),
            Level = result.Requirement.Level.Word(),
            Name = Details.Title(result),
            Source = Details.Source(result),
            Documents = string.Join(' ', DocumentsOf(result)),
            Prose = Paragraphs(result.Scenario.Origin?.Written.Description),
            Message = result.NeedsDetail ? "" : result.Message,
            Facts = result.NeedsDetail ? Details.Facts(report, result).Select(fact => new { fact.Label, fact.Text }).ToList() : [],
            Diff = result
                .Diff.Select(row => new
                {
                    Kind = row[0] switch
                    {
                        '-' => "fail",
                        '+' => "pass",
                        _ => "",
                    },
                    Text = row,
                })
                .ToList(),
            Steps = result
                .Scenario.Steps.Select(step => new
                {
                    Keyword = WireText.Printable(step.Keyword),
                    Text = WireText.Printable(step.Text),
                    DocString = string.Join('\n', step.DocString?.Split('\n').Select(line => WireText.Printable(line)) ?? []),
                    Table = step.Table?.Select(row => row.Select(cell => WireText.Printable(cell)).ToList()).ToList(),
                })
                .ToList(),
            Arrows = result.Scenario.IsAboutTcp ? SequenceDiagram.Of(result.Outcome.Conversation) : [],
            Conversation = string.Join('\n', result.Outcome.Conversation),
        };

    private static List<string> Paragraphs(string? description) =>
        [
            .. string.Join('\n', (description ?? "").Split('\n', StringSplitOptions.TrimEntries))
                .Split("\n\n", StringSplitOptions.RemoveEmptyEntries)
                .Select(paragraph => WireText.Printable(paragraph.Replace('\n', ' '))),
        ];
}
