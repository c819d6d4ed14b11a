using Conformance.Harness.Core.Judging;
using Conformance.Harness.Core.Text;
using Conformance.Harness.Reports;
using Conformance.Harness.Text;

namespace Conformance.Cli;

/// <summary>Says what a user might do after a run of check.</summary>
/// <param name="command">The command that made the run, without its reports and its baseline.</param>
internal sealed class NextSteps(string command)
{
    /// <summary>Where the JSON report goes, if anywhere.</summary>
    public string? JsonPath { get; init; }

    public string? BaselinePath { get; init; }

    /// <summary>The run had a way to restart its target.</summary>
    public bool CouldRestart { get; init; }

    /// <summary>The command has --resume.</summary>
    public bool CanResume { get; init; } = true;

    public IEnumerable<string> After(RunReport report)
    {
        if (report.Interrupted || report.NotRun > 0)
            return CanResume ? GoOn(report) : [];
        if (report.Problems.FirstOrDefault(report.Fails) is not { } worst)
            return [];
        var fix = $"Next: fix the worst failure, and run it alone with: {report.Rerun(worst)}";
        // No baseline waives a death.
        if (report.Problems.Any(verdict => verdict.Requirement.Id == Outages.RuleId))
            return [fix];
        var baseline = Flags.Quote(BaselinePath ?? "conform.baseline");
        return [fix, $"To accept these findings, so that only new ones fail the run, add: --baseline {baseline} --update-baseline"];
    }

    private IEnumerable<string> GoOn(RunReport report)
    {
        if ((JsonPath is null || TextFile.IsStream(JsonPath) ? SaveElsewhere(report) : JsonPath) is not { } path)
            yield break;
        var baseline = BaselinePath is null ? "" : $" --baseline {Flags.Quote(BaselinePath)}";
        var first = report.NotRun > 0 ? "start the target again, and then run" : "run";
        yield return $"Next: to judge the rest, {first}: {command}{baseline} --resume {Flags.Quote(path)}";
        if (report.NotRun > 0 && !CouldRestart)
            yield return "With --start COMMAND or --restart COMMAND, the run brings the target back by itself, and proves what kills it.";
    }

    private static string? SaveElsewhere(RunReport report)
    {
        if (report.Verdicts.Count == 0)
            return null;
        try
        {
            var path = Path.Join(Directory.CreateTempSubdirectory("conform-").FullName, "report.json");
            TextFile.Write(path, JsonReport.Render(report));
            return path;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or InputException)
        {
            return null;
        }
    }
}
