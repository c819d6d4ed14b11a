using Conformance.Apps.Text;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Judging;
using Conformance.Harness.Reports;
using Conformance.Harness.Running;

namespace Conformance.Site;

/// <summary>A run as a manual: subjects, features, rules, and scenarios with their results.</summary>
internal sealed class ManualPage
{
    private readonly RunReport _report;
    private readonly ScenarioView _view;

    /// <param name="report">The run.</param>
    /// <param name="shown">Its verdicts, and in a site those of the slow scenarios too.</param>
    /// <param name="isInSite">Whether each subject has a page of its own.</param>
    public ManualPage(RunReport report, IReadOnlyList<Verdict> shown, bool isInSite)
    {
        _report = report;
        Subjects = Subject.Of(shown);
        var links = new Dictionary<string, ScenarioLink>();
        foreach (var subject in Subjects)
        {
            var page = isInSite ? subject.File : "";
            foreach (var verdict in subject.Verdicts)
                links[verdict.Id] = new ScenarioLink(verdict.Id, Details.Title(verdict), $"{page}#{verdict.Id}");
        }

        _view = new ScenarioView(report, links);
    }

    public List<Subject> Subjects { get; }

    /// <summary>The whole run on one page.</summary>
    public object AsReport() =>
        new
        {
            Summary = Summary(),
            Filters = FiltersFor(Subjects),
            Subjects = Subjects.ConvertAll(subject => Outline(subject, _view.InFull)),
        };

    /// <summary>One subject's page in a site.</summary>
    public object AsChapter(Subject subject) =>
        new { Filters = FiltersFor([subject]), Subjects = new[] { Outline(subject, _view.InFull) } };

    /// <summary>A site's first page, which leads to the subjects and searches them all.</summary>
    public object AsIndex(Coverage coverage) =>
        new
        {
            Summary = Summary(),
            Slow = Subjects.Sum(subject => subject.Verdicts.Count) - _report.Verdicts.Count,
            Coverage = coverage,
            Filters = FiltersFor(Subjects),
            Subjects = Subjects.ConvertAll(subject => Outline(subject, _view.InBrief)),
        };

    private static object FiltersFor(List<Subject> subjects)
    {
        var verdicts = subjects.SelectMany(subject => subject.Verdicts).ToList();
        return new
        {
            Statuses = verdicts.OrderBy(verdict => verdict.Status).Select(verdict => verdict.ShownStatus()).Distinct().ToList(),
            Levels = verdicts.Select(verdict => verdict.Requirement.Level).Distinct().Order().Select(level => level.Word()).ToList(),
            Sources = verdicts
                .SelectMany(ScenarioView.DocumentsOf)
                .Distinct()
                // RFCs come last, and sorting by length first puts rfc959 before rfc1123.
                .OrderBy(name => name.StartsWith("rfc", StringComparison.Ordinal) ? name.Length : 0)
                .ThenBy(name => name, StringComparer.Ordinal)
                .ToList(),
        };
    }

    private static object Outline(Subject subject, Func<Verdict, object> show) =>
        new
        {
            Name = subject.Title,
            subject.File,
            Counts = subject
                .Verdicts.OrderBy(verdict => verdict.Status)
                .CountBy(verdict => verdict.ShownStatus())
                .Select(entry => new { Status = entry.Key, Number = entry.Value })
                .ToList(),
            Features = subject
                .Verdicts.GroupBy(verdict => (verdict.Scenario.File, verdict.Scenario.Feature))
                .Select(feature => FeatureOf([.. feature], show))
                .ToList(),
        };

    private static object FeatureOf(List<Verdict> verdicts, Func<Verdict, object> show) =>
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
                    Scenarios = rule.Select(show).ToList(),
                })
                .ToList(),
        };

    private static List<string> Paragraphs(string? description) =>
        [
            .. string.Join('\n', (description ?? "").Split('\n', StringSplitOptions.TrimEntries))
                .Split("\n\n", StringSplitOptions.RemoveEmptyEntries)
                .Select(paragraph => WireText.Printable(paragraph.Replace('\n', ' '))),
        ];

    private object Summary() =>
        new
        {
            Totals = Details.Totals(_report),
            Provenance = Provenance.Of(_report).Select(fact => new { fact.Label, fact.Text }).ToList(),
            Remarks = Details.Remarks(_report).ToList(),
            Problems = _report.Problems.Select(_view.AsFinding).ToList(),
        };
}
