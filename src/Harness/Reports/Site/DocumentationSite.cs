using Conformance.Harness.Running;
using Conformance.Harness.Text;

namespace Conformance.Harness.Reports.Site;

/// <summary>Writes the living documentation: pages that open from disk.</summary>
internal static class DocumentationSite
{
    /// <param name="directory">Other files in it are left alone.</param>
    /// <param name="report">A run against our own system.</param>
    /// <param name="suite">All its scenarios, with the slow ones that did not run.</param>
    /// <param name="servers">What to compare. If empty, the well-known servers.</param>
    public static async Task WriteAsync(string directory, RunReport report, IReadOnlyList<Scenario> suite, IReadOnlyList<Column> servers)
    {
        void Write(string name, string title, object model) =>
            TextFile.Write(Path.Join(directory, $"{name}.html"), Pages.Render(name, title, model));
        var results = report.Results.ToDictionary(result => result.Id);
        Result ResultOf(Scenario scenario) =>
            results.GetValueOrDefault(scenario.Id) ?? new(new Outcome(scenario), Status.Skip, "It is slow, and runs only when asked for.");
        report = report with { Results = [.. suite.Select(ResultOf)] };
        var measurements = await NetbufsStudy.MeasureAsync();

        Write("index", "conform: the specification", ManualPage.ModelOf(report));
        Write("sources", "Traceability", Traceability.Of(report.Results));
        Write("servers", "Servers compared", Comparison.ModelOf(servers.Count > 0 ? servers : PeerBehaviour.Columns, report));
        Write(
            "netbufs",
            "What net buffers buy",
            new
            {
                Kilobytes = NetbufsStudy.Bytes / 1000,
                Plots = new[]
                {
                    Plot.Of("Download: throughput, kB/s", measurements, one => one.KilobytesPerSecond),
                    Plot.Of("Download: frames dropped", measurements, one => one.Drops),
                    Plot.Of("Burst: pings unanswered", measurements, one => one.Unanswered),
                },
                NetbufsStudy.Burst,
            }
        );
    }
}
