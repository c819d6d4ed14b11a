using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Judging;
using Conformance.Harness.Core.Text;

namespace Conformance.Site;

/// <summary>Writes the living documentation: pages that open from disk.</summary>
internal static class DocumentationSite
{
    /// <param name="directory">Other files in it are left alone.</param>
    /// <param name="report">A run against our own system.</param>
    /// <param name="suite">All the scenarios, including the slow ones that did not run.</param>
    /// <param name="compared">The servers and clients to compare. Where there are none of a kind, the well-known ones are compared.</param>
    public static async Task WriteAsync(string directory, RunReport report, IReadOnlyList<Scenario> suite, IReadOnlyList<Column> compared)
    {
        void Write(string name, string title, object model) =>
            TextFile.Write(Path.Join(directory, $"{name}.html"), Pages.Render(name, title, model));
        var shown = SlowScenarios.AddTo(report.Verdicts, suite);
        var manual = new ManualPage(report, shown, isInSite: true);
        var documents = Traceability.Of(shown);
        var coverage = Coverage.Of(documents);
        var measurements = await NetbufsStudy.MeasureAsync();

        Write("index", "conform: the specification", manual.AsIndex(coverage));
        foreach (var subject in manual.Subjects)
        {
            var page = Pages.Render("manual", $"conform: {subject.Title}", manual.AsChapter(subject));
            TextFile.Write(Path.Join(directory, subject.File), page);
        }

        Write("sources", "Traceability", new { Coverage = coverage, Documents = documents });
        var own = compared.ToLookup(column => column.IsClient);
        Write("servers", "Servers compared", Comparison.ModelOf(own.Contains(false) ? [.. own[false]] : Column.OfPeers(), shown));
        Write("clients", "Clients compared", Comparison.ModelOf(own.Contains(true) ? [.. own[true]] : Column.OfClients(), shown));
        Write("netbufs", "What net buffers buy", NetbufsModel(measurements));
    }

    private static object NetbufsModel(List<Measurement> measurements) =>
        new
        {
            Kilobytes = NetbufsStudy.Bytes / 1000,
            Conclusion = NetbufsConclusion.Of(measurements),
            Plots = new[]
            {
                Plot.Of("Download: throughput, kB/s", measurements, measurement => measurement.KilobytesPerSecond),
                Plot.Of("Download: frames dropped", measurements, measurement => measurement.Drops),
                Plot.Of("Burst: pings unanswered", measurements, measurement => measurement.Unanswered),
            },
            NetbufsStudy.Burst,
        };
}
