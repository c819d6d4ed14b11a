using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Judging;
using Conformance.Harness.Core.Text;
using Conformance.Harness.Running;

namespace Conformance.Harness.Reports;

/// <summary>How the well-known FTP servers, FTP clients and TCP stacks fare, from their results in the golden folder.</summary>
internal static class PeerBehaviour
{
    private static readonly Lazy<List<Peer>> Servers = new(() => Load("peers"));
    private static readonly Lazy<List<Peer>> Clients = new(() => Load("clients"));
    private static readonly Lazy<List<Peer>> Stacks = new(() => Load("stacks"));

    public static IEnumerable<(string Peer, Dictionary<string, string> Statuses)> OfServers => StatusesOf(Servers.Value);

    public static IEnumerable<(string Peer, Dictionary<string, string> Statuses)> OfClients => StatusesOf(Clients.Value);

    /// <summary>A line for each scenario and each broken rule: its id, its own status before any grouping, and the server's code.</summary>
    public static string Record(RunReport report)
    {
        var rules = report
            .Verdicts.SelectMany(verdict => verdict.Observation.Violations)
            .Select(violation => violation.Rule)
            .OfType<Requirement>()
            .DistinctBy(rule => rule.Id)
            .OrderBy(rule => rule.Id, StringComparer.Ordinal);
        var lines = report.Verdicts.Select(verdict =>
        {
            var violations = verdict.Observation.Violations.Where(violation => violation.Rule is null);
            var own = Judge.Alone(verdict.Observation with { Violations = [.. violations] }, Baseline.Empty);
            var answer = own.Status != Status.Skip && verdict.Observation.Answer is { } code ? $" ({code})" : "";
            return $"{verdict.Id} {own.Status.Word()}{answer}";
        });
        return string.Join(
            '\n',
            lines.Concat(rules.Select(rule => $"{rule.Id} {(rule.Level == Level.Must ? Status.Fail : Status.Warn).Word()}"))
        );
    }

    /// <summary>Each peer's verdict on what a finding is about. Empty for a user's own scenario.</summary>
    public static IReadOnlyList<KeyValuePair<string, string>> For(Verdict verdict)
    {
        if (
            !verdict.NeedsDetail
            || verdict.Status == Status.Error
            || verdict.Requirement.Id == Outages.RuleId
            || !FeatureLoader.IsBuiltIn(verdict.Scenario)
        )
        {
            return [];
        }
        var otherwise = verdict.Requirement.Id == verdict.Id ? null : Status.Pass.Word();
        return
        [
            .. Servers.Value.Concat(Clients.Value).Concat(Stacks.Value)
                .Where(peer => peer.Verdicts.ContainsKey(verdict.Id))
                .Select(peer => KeyValuePair.Create(peer.Name, peer.Verdicts.GetValueOrDefault(verdict.Requirement.Id) ?? otherwise!))
                .Where(peer => peer.Value is not null),
        ];
    }

    public static string Summary(Verdict verdict) =>
        string.Join(
            "; ",
            For(verdict).GroupBy(peer => peer.Value).Select(group => $"{string.Join(", ", group.Select(peer => peer.Key))}: {group.Key}")
        );

    /// <summary>Each peer's status for each scenario, without the rules that every scenario checks.</summary>
    private static IEnumerable<(string Peer, Dictionary<string, string> Statuses)> StatusesOf(List<Peer> peers) =>
        peers.Select(peer =>
            (
                peer.Name,
                peer.Verdicts.Where(verdict => verdict.Key.Split('.') is not [_, "rule", ..])
                    .ToDictionary(verdict => verdict.Key, verdict => verdict.Value.Split(' ')[0])
            )
        );

    private static List<Peer> Load(string folder)
    {
        static Dictionary<string, string> Read(string text) =>
            text.Split('\n', StringSplitOptions.RemoveEmptyEntries)
                .Select(line => line.Split(' ', 2))
                .ToDictionary(words => words[0], words => words[1]);
        return [.. Resources.Under(folder).Select(file => new Peer(Path.GetFileName(file.Name).Split('.')[0], Read(file.Text)))];
    }

    private sealed record Peer(string Name, Dictionary<string, string> Verdicts);
}
