using Conformance.Apps.Text;
using Conformance.Harness.Running;

namespace Conformance.Harness.Reports;

/// <summary>What every kind of report says about a result, in the same words.</summary>
internal static class Details
{
    public static string Title(Result result) => WireText.Printable(result.Scenario.Name);

    public static string Source(Result result) => WireText.Printable(result.Requirement.Source);

    public static string Location(Result result) => WireText.Printable($"{result.Scenario.File}:{result.Scenario.Line}");

    /// <summary>Labelled facts, without those that are empty.</summary>
    public static IEnumerable<(string Label, string Text)> Facts(RunReport report, Result result)
    {
        (string, string?)[] facts =
        [
            ("Scenario", $"{Title(result)} ({Location(result)})"),
            ("Source", $"{(Source(result) is { Length: > 0 } source ? source : "none given")} ({result.Requirement.Level.Word()})"),
            ("Harm", result.Requirement.Harm?.Word()),
            ("Rule", result.Requirement.Id == result.Id ? null : $"{result.Requirement.Id}, which every scenario checks"),
            ("Expected", result.Expected),
            (result.Status == Status.Error ? "Problem" : "Found", result.Message),
            ("Others", PeerBehaviour.Summary(result)),
            ("Rerun", WireText.Printable(report.Rerun(result))),
        ];
        return facts.Where(fact => !string.IsNullOrEmpty(fact.Item2))!;
    }

    /// <summary>The facts, the differences and the conversation, as plain text.</summary>
    public static string InFull(RunReport report, Result result) =>
        string.Join(
            '\n',
            [.. Facts(report, result).Select(fact => $"{fact.Label}: {fact.Text}"), .. result.Diff, "", .. result.Outcome.Conversation]
        );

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

    /// <summary>What the user should know besides the results.</summary>
    public static IEnumerable<string> Remarks(RunReport report)
    {
        var blocked = report.Results.Count(result => result.Status == Status.Skip && result.Outcome.FailedInSetUp);
        if (blocked > 0)
            yield return $"{blocked} scenario{(blocked == 1 ? " was" : "s were")} skipped because set-up failed.";
        foreach (var id in report.UnneededWaivers)
            yield return $"The waiver for {WireText.Printable(id)} is no longer needed.";
        foreach (var note in report.Notes)
            yield return note;
        if (report.Interrupted)
            yield return "The run was interrupted, so these results are incomplete.";
    }
}
