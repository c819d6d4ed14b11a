using System.Text.RegularExpressions;

namespace Conformance.Harness.Ftp.Transcripts.Import.Logs;

/// <summary>
/// Works out the format of an unknown program, or of FileZilla in another language. The word that stands in front of the most
/// different verbs is taken for the mark of a command, and the one in front of the most different codes for the mark of a reply.
/// </summary>
internal static partial class LearnedFormat
{
    // A mark is near the start of its line, and is short.
    private const int LongestFront = 400;
    private const int LongestMark = 80;

    public static LogFormat? From(List<LogLine> sample)
    {
        var commandMark = BestMark(sample, Verb(), UsualReplies.Knows);
        var replyMark = BestMark(sample, Code(), _ => true);
        if (commandMark is null || replyMark is null)
            return null;
        var command = $"{PatternFor(commandMark)}\\s{{0,32}}(?<command>[A-Z]{{3,4}}(?: .*|$))";
        var reply = $"{PatternFor(replyMark)}(?: {{0,32}}\\t|\\s{{1,32}}(?=[0-9]{{3}}(?:[ -]|$))|\\s|)";
        string pattern;
        if (commandMark.Length == 0 && replyMark.Length == 0)
            pattern = $"^(?:{Regex.Escape(IndentationOfCommands(sample))})?(?<either>.*)";
        else if (commandMark == replyMark)
            pattern = $"{reply}(?<either>.*)";
        else if (replyMark.Length == 0)
            pattern = $"{command}|{reply}(?<reply>[0-9]{{3}}.*)";
        else
            pattern = $"{command}|{reply}(?<reply>.*)";
        var areLabels = commandMark != replyMark && commandMark is [.., ':' or '：'] && replyMark is [.., ':' or '：'];
        return new LogFormat(areLabels ? "a log with labels" : "a log of commands and replies", new Regex(pattern))
        {
            Connection = areLabels ? KnownFormats.FileZillaEngine() : null,
            BareReplies = areLabels ? BareReplies.Never : BareReplies.AfterAMarkedLine,
            HasCommonMarks = !areLabels,
            LosesIndentation = true,
        };
    }

    private static string? BestMark(List<LogLine> sample, Regex token, Func<string, bool> counts) =>
        sample
            .Select(line => line.Text[..Math.Min(line.Text.Length, LongestFront)])
            .SelectMany(text => token.Matches(text).Select(match => (Mark: MarkAtEndOf(text[..match.Index]), match.Value)))
            .Where(found => counts(found.Value) && found.Mark.Length <= LongestMark)
            .GroupBy(found => found.Mark, found => found.Value)
            // Milliseconds look like codes too, so the codes that servers really use count for more.
            .MaxBy(group => group.Distinct().Sum(value => CommonToken().IsMatch(value) ? 100 : 1))
            ?.Key;

    private static string IndentationOfCommands(List<LogLine> sample)
    {
        var line = sample.Select(line => line.Text).FirstOrDefault(text => UsualReplies.Knows(text.TrimStart().Split(' ')[0])) ?? "";
        return line[..^line.TrimStart().Length];
    }

    /// <summary>The last word, with 0 for each number in it. French puts a space in front of a label's colon.</summary>
    private static string MarkAtEndOf(string front) => Digits().Replace(LastWord().Match(front.TrimEnd()).Value, "0");

    private static string PatternFor(string mark) =>
        mark.Length == 0 ? "^" : $"(?<!\\S){Regex.Escape(mark).Replace("0", "[0-9]{1,20}", StringComparison.Ordinal)}";

    [GeneratedRegex(@"(?<=^|[\s>\]:：=])[A-Z]{3,4}(?= |$)")]
    private static partial Regex Verb();

    [GeneratedRegex(@"(?<=^|[\s>\]：=]|\D:)[1-5][0-5][0-9](?= |-(?![0-9])|$)")]
    private static partial Regex Code();

    [GeneratedRegex("^(?:[A-Z]+|125|150|200|21[1345]|22[01679]|23[04]|25[07]|331|350|42[156]|45[01]|50[0-4]|530|55[03])$")]
    private static partial Regex CommonToken();

    [GeneratedRegex(@"(?:\S+ :|\S*)$", RegexOptions.RightToLeft)]
    private static partial Regex LastWord();

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Digits();
}
