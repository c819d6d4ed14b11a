using Conformance.Apps.Text;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Judging;
using Conformance.Harness.Reports;
using Conformance.Harness.Running;

namespace Conformance.Cli;

/// <summary>Prints the end of a run: each problem in full, then one line for each, and then what to do next.</summary>
internal sealed class ConsoleReport(Terminal terminal)
{
    // The end of a conversation is where it went wrong.
    private const int ConversationLines = 12;
    private const int FollowersShown = 4;

    // So many fit on a screen or two in full.
    private const int FewProblems = 4;

    private readonly bool _hasColour = terminal.IsInteractive && string.IsNullOrEmpty(terminal.Variable("NO_COLOR"));

    /// <summary>Shows whole conversations and all that is known about warnings.</summary>
    public bool IsVerbose { get; init; }

    /// <summary>Every scenario has had its line already.</summary>
    public bool ListsAll { get; init; }

    private TextWriter Output => terminal.Output;

    /// <summary>The line for a scenario, which scripts read.</summary>
    public static string LineFor(Verdict verdict) =>
        $"{verdict.Status.Word(),-6} {verdict.Id}{(verdict.Status == Status.Pass ? "" : $": {verdict.Message}")}";

    /// <param name="report">The run.</param>
    /// <param name="paths">Where its reports have been written.</param>
    /// <param name="advice">What the user might do next.</param>
    public void Summarize(RunReport report, IEnumerable<string> paths, IEnumerable<string> advice)
    {
        var problems = report.Problems.ToList();
        foreach (var verdict in problems)
            Explain(report, verdict);
        if (problems.Count > 0)
            Output.WriteLine();
        // The failures come last, where a reader of a long log arrives.
        foreach (var verdict in problems.OrderBy(report.Fails))
            Output.WriteLine(Paint(LineFor(verdict), verdict.Status == Status.Warn ? "33" : "31"));
        // If nothing was judged, the reasons are all there is to tell.
        if (!report.HasJudged && !ListsAll)
        {
            foreach (var verdict in report.Verdicts.Except(problems).DistinctBy(verdict => verdict.Message).Take(FewProblems))
                Output.WriteLine(LineFor(verdict));
        }
        Output.WriteLine();
        foreach (var remark in Details.Remarks(report))
            Output.WriteLine(remark);
        if (paths.ToList() is { Count: > 0 } written)
            Output.WriteLine($"Reports: {WireText.Printable(string.Join(", ", written))}");
        foreach (var line in advice)
            Output.WriteLine(WireText.Printable(line));
        var totals = Paint(Details.Totals(report), report.ExitStatus == 0 ? "1;32" : "1;31");
        Output.WriteLine($"{report.Target}: {totals} in {report.Duration.TotalSeconds:0.0} s");
    }

    public void ShowDiff(IReadOnlyList<string> rows)
    {
        foreach (var row in rows)
            Output.WriteLine($"  {Paint(row, row[0] switch { '-' => "31", '+' => "32", _ => "0" })}");
    }

    private void Explain(RunReport report, Verdict verdict)
    {
        Output.WriteLine();
        var colour = verdict.Status == Status.Warn ? "1;33" : "1;31";
        Output.WriteLine(Paint($"{verdict.Status.Word().ToUpperInvariant()} {verdict.Id}", colour));
        // In a run of many scenarios, a warning gets the facts that say what is wrong, and its rerun gives the rest.
        var isBrief = !IsVerbose && verdict.Status == Status.Warn && !report.Strict && report.Problems.Count() > FewProblems;
        foreach (var (label, text) in Details.Facts(report, verdict))
        {
            if (!isBrief || label is "Requires" or "Source" or "Harm" or "Found" or "Also in" or "Rerun")
                Output.WriteLine($"  {Paint($"{label}:".PadRight(10), "2")}{(label == "Also in" ? Followers(verdict) : text)}");
        }

        ShowDiff(verdict.Diff);
        if (isBrief)
            return;
        ShowConversation(verdict);
        if (IsVerbose || verdict.Requirement.Id == Outages.RuleId)
        {
            foreach (var line in Details.Output(verdict))
                Output.WriteLine($"    {line}");
        }
    }

    private string Followers(Verdict verdict) =>
        IsVerbose || verdict.Followers.Count <= FollowersShown + 1
            ? string.Join(", ", verdict.Followers)
            : $"{string.Join(", ", verdict.Followers.Take(FollowersShown))} and {verdict.Followers.Count - FollowersShown} more";

    private void ShowConversation(Verdict verdict)
    {
        // A rule may have been broken in the routine itself, and an error may lie there.
        var isAboutRule = verdict.Requirement.Id is not Outages.RuleId && verdict.Requirement.Id != verdict.Id;
        var needsRoutine = IsVerbose || verdict.Status == Status.Error || isAboutRule;
        var lines = needsRoutine ? verdict.Observation.Conversation : verdict.Observation.Gist ?? verdict.Observation.Conversation;
        var shown = IsVerbose ? lines.Count : Math.Min(lines.Count, needsRoutine ? 2 * ConversationLines : ConversationLines);
        if (shown < lines.Count)
            Output.WriteLine(Paint($"    # {lines.Count - shown} earlier lines are shown with --verbose, and in the reports", "2"));
        foreach (var line in lines.TakeLast(shown))
            Output.WriteLine($"    {line}");
    }

    private string Paint(string text, string attributes) => _hasColour ? $"\e[{attributes}m{text}\e[0m" : text;
}
