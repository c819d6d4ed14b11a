using Conformance.Harness.Running;
using Conformance.Harness.Text;

namespace Conformance.Harness.Reports;

/// <summary>How the well-known servers fare, from the golden results that the interop tests hold them to.</summary>
internal static class PeerBehaviour
{
    private static readonly Lazy<List<(string Name, Dictionary<string, string> Verdicts)>> Peers = new(() =>
        [
            .. Resources
                .Under("peers")
                .Select(file =>
                    (
                        Path.GetFileName(file.Name).Split('.')[0],
                        file.Text.Split('\n', StringSplitOptions.RemoveEmptyEntries)
                            .Select(line => line.Split(' ', 2))
                            .ToDictionary(words => words[0], words => words[1])
                    )
                ),
        ]
    );

    /// <summary>The scenarios' verdicts, without the rules that every scenario checks.</summary>
    public static IReadOnlyList<Site.Column> Columns =>
        Peers.Value.ConvertAll(peer => new Site.Column(
            peer.Name,
            peer.Verdicts.Where(verdict => !verdict.Key.StartsWith("ftp.rule.", StringComparison.Ordinal))
                .ToDictionary(verdict => verdict.Key, verdict => new Site.Cell(verdict.Value.Split(' ')[0], ""))
        ));

    /// <summary>A line for each scenario and each broken rule: its id, its own status before any folding, and the server's code.</summary>
    public static string Record(RunReport report)
    {
        var rules = report
            .Results.SelectMany(result => result.Outcome.Findings)
            .Select(finding => finding.Rule)
            .OfType<Requirement>()
            .DistinctBy(rule => rule.Id)
            .OrderBy(rule => rule.Id, StringComparer.Ordinal);
        var lines = report.Results.Select(result =>
        {
            var own = new Judge(Baseline.Empty).Weigh(
                result.Outcome with
                {
                    Findings = [.. result.Outcome.Findings.Where(finding => finding.Rule is null)],
                }
            );
            return $"{result.Id} {own.Status.Word()}{(own.Status != Status.Skip && result.Outcome.Answer is { } code ? $" ({code})" : "")}";
        });
        return string.Join(
            '\n',
            lines.Concat(rules.Select(rule => $"{rule.Id} {(rule.Level == Level.Must ? Status.Fail : Status.Warn).Word()}"))
        );
    }

    /// <summary>Each peer's verdict on what a finding is about. Empty for a user's own scenario.</summary>
    public static IReadOnlyList<KeyValuePair<string, string>> For(Result result)
    {
        if (!result.NeedsDetail || result.Status == Status.Error || !Suite.IsBuiltIn(result.Scenario))
            return [];
        var otherwise = result.Requirement.Id == result.Id ? null : Status.Pass.Word();
        return
        [
            .. Peers
                .Value.Select(peer => KeyValuePair.Create(peer.Name, peer.Verdicts.GetValueOrDefault(result.Requirement.Id) ?? otherwise!))
                .Where(peer => peer.Value is not null),
        ];
    }

    public static string Summary(Result result) =>
        string.Join(
            "; ",
            For(result).GroupBy(peer => peer.Value).Select(group => $"{string.Join(", ", group.Select(peer => peer.Key))}: {group.Key}")
        );
}
