using Conformance.Apps.Text;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Judging;
using Conformance.Harness.Reports;
using Conformance.Harness.Running;
using Conformance.Harness.Tcp.Probe;

namespace Conformance.Site;

/// <summary>A scenario's name, with the address at which it is shown. The address is null if the run does not have it.</summary>
internal sealed record ScenarioLink(string Id, string Name, string? Address);

/// <summary>What the templates show of a scenario and its verdict.</summary>
/// <param name="report">The run.</param>
/// <param name="links">By id, for each scenario of the run.</param>
internal sealed class ScenarioView(RunReport report, Dictionary<string, ScenarioLink> links)
{
    // A page shows these facts in its own way, with links.
    private static readonly string[] ShownElsewhere = ["Scenario", "Source", "Also in"];

    public static IEnumerable<string> DocumentsOf(Verdict verdict) =>
        SourcesOf(verdict).Select(source => source.Split(':')[0]).Distinct();

    /// <summary>For the list of findings.</summary>
    public object AsFinding(Verdict verdict) =>
        new
        {
            Link = LinkTo(verdict.Id),
            Status = verdict.Status.Word(),
            Harm = verdict.Requirement.Harm?.Word(),
            verdict.Message,
            Followers = verdict.Followers.Select(LinkTo).ToList(),
        };

    /// <summary>For the site's index: one line, and the words by which a search finds it.</summary>
    public object InBrief(Verdict verdict)
    {
        var texts = verdict.Scenario.Steps.Select(step => step.Text).Append(verdict.Requirement.Sentence).Append(verdict.Message);
        var words = texts.SelectMany(text => WireText.Printable(text).ToLowerInvariant().Split([' ', '"'])).Distinct();
        return new
        {
            Link = LinkTo(verdict.Id),
            Status = verdict.ShownStatus(),
            Level = verdict.Requirement.Level.Word(),
            Documents = string.Join(' ', DocumentsOf(verdict)),
            Words = string.Join(' ', words),
        };
    }

    public object InFull(Verdict verdict)
    {
        var facts = FactsOf(verdict);
        // The facts of a finding usually quote the description, as what is required.
        var sentence = WireText.Printable(verdict.Scenario.Requirement.Sentence);
        var isSaid = sentence.TrimEnd('.') == Details.Title(verdict)
            || facts.Exists(fact => fact.Text.Contains(sentence, StringComparison.Ordinal));
        return new
        {
            verdict.Id,
            Status = verdict.ShownStatus(),
            Level = verdict.Requirement.Level.Word(),
            Name = Details.Title(verdict),
            Sources = SourcesOf(verdict).Select(source => new { Name = source, Address = RfcLink.For(source) }).ToList(),
            Location = verdict.NeedsDetail ? Details.Location(verdict) : null,
            Documents = string.Join(' ', DocumentsOf(verdict)),
            Sentence = isSaid ? "" : sentence,
            Message = verdict.NeedsDetail ? "" : verdict.Message,
            SkipReason = verdict.SkipReason is { } reason ? InWords(reason) : null,
            Cause = verdict.Cause is { } cause ? LinkTo(cause) : null,
            Followers = verdict.Followers.Select(LinkTo).ToList(),
            Facts = facts.Select(fact => new { fact.Label, fact.Text }).ToList(),
            Diff = verdict.Diff.Select(row => new { Kind = KindOf(row), Text = row }).ToList(),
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
            Conversation = string.Join('\n', verdict.Observation.Conversation.Concat(Details.Output(verdict))),
        };
    }

    private static IEnumerable<string> SourcesOf(Verdict verdict) =>
        verdict
            .Scenario.Sources.Prepend(verdict.Requirement.Source)
            .Where(source => source.Length > 0)
            .Select(source => WireText.Printable(source))
            .Distinct();

    private static string KindOf(string difference) =>
        difference[0] switch
        {
            '-' => "fail",
            '+' => "pass",
            _ => "",
        };

    private static string InWords(SkipReason reason) =>
        reason switch
        {
            SkipReason.Unsupported => "The target lacks an optional feature",
            SkipReason.NotApplicable => "It does not apply",
            SkipReason.LeftOut => "An option left it out",
            SkipReason.SameFault => "Another scenario reports the same fault",
            _ => "We were unable to judge it",
        };

    private List<(string Label, string Text)> FactsOf(Verdict verdict)
    {
        if (!verdict.NeedsDetail)
            return [];
        var title = Details.Title(verdict);
        return [.. Details.Facts(report, verdict).Where(fact => !ShownElsewhere.Contains(fact.Label) && fact.Text.TrimEnd('.') != title)];
    }

    private ScenarioLink LinkTo(string id) => links.GetValueOrDefault(id) ?? new ScenarioLink(id, "", null);
}
