using System.Text.RegularExpressions;
using Conformance.Apps.Text;

namespace Conformance.Harness.Ftp.Transcripts.Import.Logs;

/// <summary>Picks the commands and the lines of replies out of a log of a given format.</summary>
internal sealed partial class LogReader(LogFormat format)
{
    private readonly List<Utterance> _said = [];

    /// <summary>What stood in front of the last mark, such as a time or Markdown's quoting. A line without a mark has it too.</summary>
    private string _front = "";

    /// <summary>The last command, or the last line that starts with a code.</summary>
    private Utterance? _lastStatement;

    /// <summary>The line at which reading stopped, because the log has more commands than a transcript may have.</summary>
    public int? FirstSurplusLine { get; private set; }

    public List<Utterance> Read(List<LogLine> lines)
    {
        if (format.BareReplies == BareReplies.Always && lines.Find(line => format.Marks.IsMatch(line.Text)).Text is { } first)
            NoteFront(first, format.Marks.Match(first));
        var turns = 0;
        foreach (var line in lines)
        {
            var match = format.Marks.Match(line.Text);
            if (match.Success)
                ReadMarked(line, match);
            else if (format.BareReplies != BareReplies.Never)
                ReadUnmarked(line);
            if (_said is not [.., { Role: not Role.Unmarked } last] || last.Line != line.Number || last is { Role: Role.Reply, Code: 0 })
                continue;
            if (StartsTurn(last))
                turns++;
            _lastStatement = last;
            if (turns > TranscriptParser.MaxTurns)
            {
                FirstSurplusLine = line.Number;
                break;
            }
        }

        return format.HasCommonMarks ? [.. _said.Where((said, index) => !said.IsCommand || IsRealCommand(index))] : _said;
    }

    private bool StartsTurn(Utterance said)
    {
        if (said.IsCommand)
            return !format.RepeatsCommands || said.Text != _lastStatement?.Text;
        return said is { Code: 220, Text: not [_, _, _, '-', ..] };
    }

    /// <summary>Progress meters and downloaded text start with numbers too, so the last reply must call for this line.</summary>
    private bool CameWithLastReply(int line, string text)
    {
        if (_lastStatement is not { Code: > 0 } reply)
            return false;
        var code = UsualReplies.CodeOf(text);
        if (reply.Text is [_, _, _, '-', ..])
            return code == reply.Code;
        return reply.Code < 200 && code is 226 or 250 or (>= 421 and < 560) && reply.Line == line - 1;
    }

    private void ReadMarked(LogLine line, Match match)
    {
        NoteFront(line.Text, match);
        var origin = new Utterance(line.Number, Role.Connect, "")
        {
            Connection = format.Connection?.Match(line.Text).Groups["id"] is { Success: true } id ? id.Value : null,
            Thread = ThreadName().Match(_front) is { Success: true } thread ? thread.Value : null,
        };
        if (match.Groups["connect"].Success)
            _said.Add(origin);
        if (match.Groups["succeeded"].Success)
            _said.Add(origin with { Role = Role.Success });
        if (match.Groups["failed"].Success)
            _said.Add(origin with { Role = Role.Failure });
        if (match.Groups["command"] is { Success: true } command)
            AddCommand(origin, command.Value, match.Groups["argument"]);
        if (match.Groups["reply"] is { Success: true } reply)
            _said.AddRange(Unquote(reply.Value).Select(text => origin with { Role = Role.Reply, Text = WithoutSuffix(text) }));
        if (match.Groups["either"] is { Success: true } either)
            _said.Add(origin with { Role = RoleOf(either.Value), Text = either.Value });
    }

    private void AddCommand(Utterance origin, string text, Group argument)
    {
        if (argument.Success)
            text = $"{text.ToUpperInvariant()} {ClosingMark().Replace(argument.Value, "")}".TrimEnd();
        foreach (var command in Unquote(text).Where(command => CommandShape().IsMatch(command)))
            _said.Add(origin with { Role = Role.Command, Text = command });
    }

    private void ReadUnmarked(LogLine line)
    {
        var text = Prompt().Replace(WithoutFront(line.Text), "");
        var previous = _said.Count > 0 ? _said[^1] : null;
        var isReply = IsBareReply(text) && (format.BareReplies == BareReplies.Always || CameWithLastReply(line.Number, text));
        // Only a reply of several lines can go on in a line without a code.
        if (!isReply && _lastStatement is not { Code: > 0, Text: [_, _, _, '-', ..] })
            return;
        _said.Add(
            new Utterance(line.Number, isReply ? Role.Reply : Role.Unmarked, text)
            {
                HasMark = false,
                Connection = previous?.Connection,
                Thread = previous?.Thread,
            }
        );
    }

    private static bool IsBareReply(string text) => Utterance.StartsWithCode(text) && !Statistics().IsMatch(text);

    private static Role RoleOf(string text)
    {
        if (IsBareReply(text))
            return Role.Reply;
        var verb = text.Split(' ', 2)[0];
        // A login must never be taken for the text of a reply, where its password would not be hidden.
        if (verb.ToUpperInvariant() is "USER" or "PASS" or "ACCT" && text.Length > verb.Length)
            return Role.Command;
        return CommandShape().IsMatch(text) ? Role.CommandOrText : Role.Unmarked;
    }

    /// <summary>A quoted sentence or a shell's "> out" looks like a command. Unless the verb is well known, a reply must follow.</summary>
    private bool IsRealCommand(int index)
    {
        var verb = _said[index].Text.Split(' ', 2)[0];
        return UsualReplies.Knows(verb) || _said.ElementAtOrDefault(index + 1) is { Code: > 0, IsGreeting: false };
    }

    private void NoteFront(string line, Match match) => _front = PromptAtEnd().Replace(line[..match.Index], "");

    private string WithoutFront(string line)
    {
        var hasFront =
            line.Length >= _front.Length
            && _front.Zip(line).All(pair => pair.First == pair.Second || (char.IsAsciiDigit(pair.First) && char.IsAsciiDigit(pair.Second)));
        return hasFront ? line[_front.Length..] : line;
    }

    private string WithoutSuffix(string reply) => format.Suffix?.Replace(reply, "") ?? reply;

    /// <summary>A string literal may hold several lines.</summary>
    private string[] Unquote(string text)
    {
        if (format.Quoting == Quoting.Closed)
            return [ClosingMark().Replace(text, "")];
        if (format.Quoting == Quoting.None || StringLiteral().Match(text) is not { Success: true } literal)
            return [text];
        var inside = ForeignEscape().Replace(literal.Groups["inside"].Value, escape => escape.Value switch
            {
                @"\\" => escape.Value,
                @"\'" => "'",
                _ => WireText.Printable([(char)Convert.ToInt32(escape.Value[2..], 16)]),
            });
        return WireText.Unescape(inside).TrimEnd('\r', '\n').Replace("\r\n", "\n", StringComparison.Ordinal).Split('\n');
    }

    // curl's log also shows the requests to an HTTP proxy.
    [GeneratedRegex(@"^(?:[A-Za-z]{3,4}|X[A-Z0-9]{3,7})(?: |$)(?!.* HTTP/[0-9.]{1,3}$)")]
    private static partial Regex CommandShape();

    // "226 bytes received in ..." is the client's own remark.
    [GeneratedRegex("^[0-9]+ bytes (?:received|sent) in ")]
    private static partial Regex Statistics();

    // What the user typed at a prompt is not in a log that was redirected, so the next output follows on the same line.
    [GeneratedRegex(@"^(?:ftp> |Name \([^)]{0,200}\): (?=[0-9]{3} )|Password: ?(?=[0-9]{3}[ -]))+")]
    private static partial Regex Prompt();

    [GeneratedRegex(@"(?:ftp> |Name \(|Password:).*")]
    private static partial Regex PromptAtEnd();

    [GeneratedRegex(@"(?:[Tt]hread|[Ww]orker|exec|[Tt]ask(?:Executor)?)[-_ #:]{0,2}[0-9]{1,9}")]
    private static partial Regex ThreadName();

    [GeneratedRegex(@"[""\]]$")]
    private static partial Regex ClosingMark();

    [GeneratedRegex(@"^b?(?<quote>['""])(?<inside>(?>\\.|(?!\k<quote>).)*)")]
    private static partial Regex StringLiteral();

    [GeneratedRegex(@"\\\\|\\'|\\u[0-9a-fA-F]{4}")]
    private static partial Regex ForeignEscape();
}
