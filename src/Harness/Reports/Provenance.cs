using System.Globalization;
using Conformance.Harness.Core.Judging;

namespace Conformance.Harness.Reports;

/// <summary>What a report that is passed on must say about its run.</summary>
internal static class Provenance
{
    /// <summary>Labelled facts, without those that are not known.</summary>
    public static IEnumerable<(string Label, string Text)> Of(RunReport report)
    {
        if (report.Greeting is { } greeting)
            yield return ("Greeting", greeting);
        if (report.Started is { } started)
            yield return ("Date", started.UtcDateTime.ToString("yyyy-MM-dd HH:mm 'UTC'", CultureInfo.InvariantCulture));
        yield return ("Written by", $"conform {typeof(Provenance).Assembly.GetName().Version!.ToString(3)}");
    }
}
