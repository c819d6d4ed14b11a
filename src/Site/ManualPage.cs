using Conformance.Apps.Text;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Judging;
using Conformance.Harness.Reports;
using Conformance.Harness.Running;
using Conformance.Harness.Tcp.Probe;

namespace Conformance.Site;

/// <summary>A run as a manual: subjects, features, rules, and scenarios with their results.</summary>
internal static class ManualPage
{
    // These are the folders of features/, in the order in which to read them.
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

    public static object ModelOf(RunReport report) =>
        new
        {
            Totals = Details.Totals(report),
            Remarks = Details.Remarks(report).ToList(),
            Problems = report
                .Problems.Select(verdict => new
                {
                    verdict.Id,
                    Status = verdict.Status.Word(),
                    Harm = verdict.Requirement.Harm?.Word(),
                    verdict.Message,
                })
                .ToList(),
            Statuses = report.Verdicts.Select(verdict => verdict.Status).Distinct().Order().Select(status => status.Word()).ToList(),
            Levels = report.Verdicts.Select(verdict => verdict.Requirement.Level).Distinct().Order().Select(level => level.Word()).ToList(),
            Sources = report
                .Verdicts.SelectMany(DocumentsOf)
                .Distinct()
                // RFCs come last, and sorting by length first puts rfc959 before rfc1123.
                .OrderBy(name => name.StartsWith("rfc", StringComparison.Ordinal) ? name.Length : 0)
                .ThenBy(name => name, StringComparer.Ordinal)
                .ToList(),
            Subjects = report
                .Verdicts.GroupBy(verdict => Path.GetFileName(Path.GetDirectoryName(verdict.Scenario.File)) ?? "")
                .OrderBy(subject => PositionOf(subject.Key))
                .Select(subject => new
                {
                    Name = TitleOf(subject.Key),
                    Features = subject
                        .GroupBy(verdict => (verdict.Scenario.File, verdict.Scenario.Feature))
                        .Select(feature => FeatureOf(report, [.. feature]))
                        .ToList(),
                })
                .ToList(),
        };

    /// <summary>A user's own folders come after ours.</summary>
    private static int PositionOf(string folder) => Subjects.ContainsKey(folder) ? Subjects.IndexOf(folder) : Subjects.Count;

    private static string TitleOf(string folder)
    {
        if (Subjects.TryGetValue(folder, out var title))
            return title;
        return folder is "" or "." ? "Scenarios" : WireText.Printable(folder);
    }

    private static IEnumerable<string> DocumentsOf(Verdict verdict) =>
        verdict
            .Scenario.Sources.Append(verdict.Requirement.Source)
            .Where(source => source.Length > 0)
            .Select(source => WireText.Printable(source.Split(':')[0]))
            .Distinct();

    private static object FeatureOf(RunReport report, List<Verdict> verdicts) =>
        new
        {
            Name = WireText.Printable(verdicts[0].Scenario.Feature),
            Prose = Paragraphs(verdicts[0].Scenario.Origin?.Document.Feature.Description),
            Rules = verdicts
                .GroupBy(verdict => verdict.Scenario.Origin?.Rule)
                .Select(rule => new
                {
                    Name = WireText.Printable(rule.Key?.Name),
                    Prose = Paragraphs(rule.Key?.Description),
                    Scenarios = rule.Select(verdict => ScenarioOf(report, verdict)).ToList(),
                })
                .ToList(),
        };

    private static object ScenarioOf(RunReport report, Verdict verdict) =>
        new
        {
            verdict.Id,
            Status = verdict.Status.Word(),
            Level = verdict.Requirement.Level.Word(),
            Name = Details.Title(verdict),
            Source = Details.Source(verdict),
            Documents = string.Join(' ', DocumentsOf(verdict)),
            Prose = Paragraphs(verdict.Scenario.Origin?.Written.Description),
            Message = verdict.NeedsDetail ? "" : verdict.Message,
            Facts = verdict.NeedsDetail ? Details.Facts(report, verdict).Select(fact => new { fact.Label, fact.Text }).ToList() : [],
            Diff = verdict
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
            Steps = verdict
                .Scenario.Steps.Select(step => new
                {
                    Keyword = WireText.Printable(step.Keyword),
                    Text = WireText.Printable(step.Text),
                    DocString = string.Join('\n', step.DocString?.Split('\n').Select(line => WireText.Printable(line)) ?? []),
                    Table = step.Table?.Select(row => row.Select(cell => WireText.Printable(cell)).ToList()).ToList(),
                })
                .ToList(),
            Arrows = verdict.Scenario.IsFor(TcpSite.Protocol) ? SequenceDiagram.Of(verdict.Observation.Conversation) : [],
            Conversation = string.Join('\n', verdict.Observation.Conversation),
        };

    private static List<string> Paragraphs(string? description) =>
        [
            .. string.Join('\n', (description ?? "").Split('\n', StringSplitOptions.TrimEntries))
                .Split("\n\n", StringSplitOptions.RemoveEmptyEntries)
                .Select(paragraph => WireText.Printable(paragraph.Replace('\n', ' '))),
        ];
}
