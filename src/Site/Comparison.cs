using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Judging;
using Conformance.Harness.Reports;
using Conformance.Harness.Running;

namespace Conformance.Site;

/// <summary>One target's verdict on one id.</summary>
internal sealed record Cell(string Status, string Message);

/// <summary>A server or a client, and its verdicts by id.</summary>
internal sealed record Column(string Name, IReadOnlyDictionary<string, Cell> Verdicts)
{
    /// <summary>For a server that is not a well-known one, its greeting stands in for this.</summary>
    public string? Version { get; init; }

    public bool IsClient { get; init; }

    public static Column Of(string name, RunReport report) =>
        new(name, report.Verdicts.ToDictionary(verdict => verdict.Id, verdict => new Cell(verdict.Status.Word(), verdict.Message)))
        {
            Version = report.Greeting,
            IsClient = report.Verdicts.Any(verdict => verdict.Id.StartsWith("client.any.", StringComparison.Ordinal))
                && !report.Verdicts.Any(verdict => verdict.Id.StartsWith("ftp.", StringComparison.Ordinal)),
        };

    /// <summary>The well-known servers, whose results ship with the tool.</summary>
    public static List<Column> OfPeers() => Of(PeerBehaviour.OfServers);

    /// <summary>The well-known clients.</summary>
    public static List<Column> OfClients() => Of(PeerBehaviour.OfClients);

    private static List<Column> Of(IEnumerable<(string Peer, Dictionary<string, string> Statuses)> peers)
    {
        var columns = new List<Column>();
        foreach (var known in peers)
        {
            var cells = known.Statuses.ToDictionary(row => row.Key, row => new Cell(row.Value, ""));
            columns.Add(new Column(known.Peer, cells) { Version = PeerVersions.ByName.GetValueOrDefault(known.Peer) });
        }

        return columns;
    }
}

/// <summary>Servers or clients side by side, in the scenarios that not all of them pass.</summary>
internal static class Comparison
{
    /// <param name="columns">The targets.</param>
    /// <param name="documented">The scenarios of the site, which rows link to.</param>
    public static object ModelOf(IReadOnlyList<Column> columns, IReadOnlyList<Verdict> documented)
    {
        var titles = documented.ToDictionary(verdict => verdict.Id, Details.Title);
        var rows = columns
            .SelectMany(column => column.Verdicts.Keys)
            .Distinct()
            .Select(id => new
            {
                Id = id,
                Name = titles.GetValueOrDefault(id),
                Cells = columns.Select(column => column.Verdicts.GetValueOrDefault(id, new Cell("", ""))).ToList(),
            })
            .ToList();
        bool IsFault(Cell cell) => cell.Status is not ("pass" or "skip" or "");
        return new
        {
            Targets = columns.Select(column => new { column.Name, column.Version }).ToList(),
            Totals = Enum.GetValues<Status>()
                .Select(status => new
                {
                    Status = status.Word(),
                    Counts = columns.Select(column => column.Verdicts.Values.Count(cell => cell.Status == status.Word())).ToList(),
                })
                .Where(total => total.Counts.Sum() > 0)
                .ToList(),
            Tables = new[]
            {
                new { Title = "Findings", Rows = rows.FindAll(row => row.Cells.Exists(IsFault)) },
                new
                {
                    Title = "Skipped by some",
                    Rows = rows.FindAll(row => !row.Cells.Exists(IsFault) && row.Cells.DistinctBy(cell => cell.Status).Count() > 1),
                },
            },
        };
    }
}
