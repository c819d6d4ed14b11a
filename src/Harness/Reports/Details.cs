using Conformance.Apps.Text;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Judging;
using Conformance.Harness.Running;

namespace Conformance.Harness.Reports;

/// <summary>What every kind of report says about a verdict, in the same words.</summary>
internal static class Details
{
    public static string Title(Verdict verdict) => WireText.Printable(verdict.Scenario.Name);

    public static string Source(Verdict verdict) => WireText.Printable(verdict.Requirement.Source);

    public static string Location(Verdict verdict) => WireText.Printable($"{verdict.Scenario.File}:{verdict.Scenario.Line}");

    /// <summary>Labelled facts, without those that are empty.</summary>
    public static IEnumerable<(string Label, string Text)> Facts(RunReport report, Verdict verdict)
    {
        (string, string?)[] facts =
        [
            ("Scenario", $"{Title(verdict)} ({Location(verdict)})"),
            ("Requires", WireText.Printable(verdict.Requirement.Sentence)),
            ("Source", $"{(Source(verdict) is { Length: > 0 } source ? source : "none given")} ({verdict.Requirement.Level.Word()})"),
            ("Harm", verdict.Requirement.Harm?.Word()),
            ("Rule", verdict.Requirement.Id == verdict.Id ? null : $"{verdict.Requirement.Id}, which every scenario checks"),
            ("Expected", verdict.Expected),
            (verdict.Status == Status.Error ? "Problem" : "Found", verdict.Message),
            ("Also in", string.Join(", ", verdict.Followers)),
            ("Others", PeerBehaviour.Summary(verdict)),
            ("Rerun", WireText.Printable(report.Rerun(verdict))),
        ];
        return facts.Where(fact => !string.IsNullOrEmpty(fact.Item2))!;
    }

    /// <summary>The facts, the differences and the conversation, as plain text.</summary>
    public static string InFull(RunReport report, Verdict verdict) =>
        string.Join(
            '\n',
            [
                .. Facts(report, verdict).Select(fact => $"{fact.Label}: {fact.Text}"),
                .. verdict.Diff,
                "",
                .. verdict.Observation.Conversation,
                .. Output(verdict),
            ]
        );

    /// <summary>What the target printed last, if we started it.</summary>
    public static IEnumerable<string> Output(Verdict verdict) => verdict.Observation.TargetOutput.Select(line => $"| {line}");

    public static string Totals(RunReport report)
    {
        (Status Status, string Word)[] optional =
        [
            (Status.Warn, "warned"),
            (Status.Skip, "skipped"),
            (Status.Waived, "waived"),
            (Status.Error, "could not be judged"),
        ];
        var rest = optional.Where(entry => report.Count(entry.Status) > 0).Select(entry => $", {report.Count(entry.Status)} {entry.Word}");
        return $"{report.Count(Status.Pass)} passed, {report.Count(Status.Fail)} failed{string.Concat(rest)}";
    }

    /// <summary>What the user should know besides the verdicts.</summary>
    public static IEnumerable<string> Remarks(RunReport report)
    {
        if (Skips(report) is { Length: > 0 } skips)
            yield return $"Skipped: {skips}.";
        if (!report.HasJudged && !report.Interrupted)
            yield return "No scenario could be judged, so this run shows nothing about the target.";
        foreach (var ability in report.MissingAbilities)
        {
            yield return $"The target does not let us {WireText.Printable(ability)}, so the scenarios that need it were not judged."
                + (ability == "upload" ? " If that is intended, give --read-only." : "");
        }

        foreach (var id in report.UnneededWaivers)
            yield return $"The waiver for {WireText.Printable(id)} is no longer needed.";
        foreach (var note in report.Notes)
            yield return note;
        if (report.Interrupted)
            yield return "The run was interrupted, so these results are incomplete.";
    }

    /// <summary>How many scenarios were skipped for each reason.</summary>
    private static string Skips(RunReport report)
    {
        (SkipReason Reason, string Words)[] reasons =
        [
            (SkipReason.Unsupported, "for optional features that the target lacks"),
            (SkipReason.NotApplicable, "that do not apply"),
            (SkipReason.LeftOut, "left out by an option"),
            (SkipReason.SameFault, "that show a fault which another scenario reports"),
            (SkipReason.Unjudged, "that we were unable to judge"),
        ];
        var counts = report.Verdicts.ToLookup(verdict => verdict.SkipReason);
        var occurring = reasons.Where(entry => counts.Contains(entry.Reason));
        return string.Join(", ", occurring.Select(entry => $"{counts[entry.Reason].Count()} {entry.Words}"));
    }
}
