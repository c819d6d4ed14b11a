namespace Conformance.Harness.Ftp.Transcripts.Import.Logs;

/// <summary>Joins the lines of one connection's replies, also where some of them are missing.</summary>
internal sealed class ReplyJoiner(List<Utterance> said, LogFormat format, Guesses guesses)
{
    private readonly List<Utterance> _joined = [];

    /// <summary>Lines that are marked as a reply but have no code. The start of their reply may have been cut off.</summary>
    private readonly List<Utterance> _headless = [];
    private Utterance? _lastCommand;

    /// <summary>In the result, each reply is one utterance that has its <see cref="Utterance.Lines"/>.</summary>
    public List<Utterance> Join()
    {
        var ends = FindEnds();
        for (var i = 0; i < said.Count; i++)
        {
            var one = said[i];
            if (one.Code > 0)
                i = IsLastLine(one) ? AddSingleLine(i) : AddSeveralLines(i, ends[i]);
            else if (one.Role == Role.Reply)
                AddHeadless(one);
            else if (one.Role != Role.Unmarked)
                AddOther(one);
        }

        DropHeadless();
        return _joined;
    }

    private static bool IsLastLine(Utterance line) => line.Text is [_, _, _] or [_, _, _, ' ', ..];

    /// <summary>For each line with a code, the index of the line that would end its reply, or 0 if a command comes first.</summary>
    private int[] FindEnds()
    {
        var ends = new int[said.Count];
        var endByCode = new Dictionary<int, int>();
        var nextCode = 0;
        for (var i = said.Count - 1; i >= 0; i--)
        {
            if (said[i].Code is > 0 and var code)
            {
                if (IsLastLine(said[i]))
                    endByCode[code] = i;
                ends[i] = endByCode.GetValueOrDefault(code);
                nextCode = code;
            }
            else if (said[i].Role is not (Role.Reply or Role.Unmarked))
            {
                // What looks like a command is only text if the same reply goes on after it.
                var end = said[i].Role == Role.CommandOrText ? endByCode.GetValueOrDefault(nextCode) : 0;
                endByCode.Clear();
                endByCode[nextCode] = end;
            }
        }

        return ends;
    }

    private int AddSingleLine(int index)
    {
        var last = said[index];
        if (_headless.Count > 0 && last.Code is 211 or 212 or 213 or 214 or 250)
        {
            guesses.Add(_headless[0].Line, "the first line of this reply is missing, and is made up");
            AddReply(last, [$"{last.Code}-", .. _headless.Select(line => line.Text), last.Text]);
        }
        else
        {
            DropHeadless();
            AddReply(last, [last.Text]);
        }

        return index;
    }

    /// <summary>Returns the index of the reply's last line.</summary>
    private int AddSeveralLines(int start, int end)
    {
        DropHeadless();
        var first = said[start];
        if (end > 0)
        {
            var hasRemarks = format is { BareReplies: BareReplies.AfterAMarkedLine, LosesIndentation: false } && said[end].HasMark;
            AddReply(first, [.. said[start..(end + 1)].Where(line => !(hasRemarks && IsRemark(line))).Select(line => line.Text)]);
            return end;
        }

        end = start;
        while (end + 1 < said.Count && GoesOn(said[end + 1], first.Code))
            end++;
        var lines = said[start..(end + 1)].ConvertAll(line => line.Text);
        // Older versions of FluentFTP print the last line of a reply first.
        if (_joined is [.., { Lines: [var lastLine] } previous] && previous.Code == first.Code)
        {
            guesses.Add(previous.Line, "this line is taken for the end of the reply that follows it");
            _joined.RemoveAt(_joined.Count - 1);
            lines.Add(lastLine);
        }
        else
        {
            guesses.Add(first.Line, "the last line of this reply is missing, and is made up");
            lines.Add($"{first.Code}");
        }

        AddReply(first, lines);
        return end;
    }

    /// <summary>curl prints its own remarks between the lines of a reply. A line of FEAT is not one of them, even without a mark.</summary>
    private static bool IsRemark(Utterance line) => line is { Role: Role.Unmarked, Text: not [' ', >= 'A' and <= 'Z', ..] };

    private static bool GoesOn(Utterance line, int code) =>
        line.Role == Role.Reply ? line.Code == 0 || line.Code == code : line is { Role: Role.Unmarked, Text: [' ', ..] };

    private void AddReply(Utterance first, List<string> lines)
    {
        if (format.LosesIndentation && first.Code == 211 && _lastCommand?.Verb is "FEAT" or null)
            IndentFeatures(first.Line, lines);
        _headless.Clear();
        _joined.Add(first with { Lines = lines });
    }

    /// <summary>RFC 2389 section 3.2: each feature starts with one space, and clients overlook those that do not.</summary>
    private void IndentFeatures(int line, List<string> lines)
    {
        for (var i = 1; i < lines.Count - 1; i++)
        {
            var indented = $" {lines[i].TrimStart()}";
            if (lines[i].Length == 0 || lines[i] == indented || Utterance.StartsWithCode(lines[i]))
                continue;
            guesses.Add(line, "the log does not keep the indentation of the features; each gets one space");
            lines[i] = indented;
        }
    }

    private void AddHeadless(Utterance line)
    {
        // rclone marks the data that it receives in the same way as replies.
        if (line.Text.Length > 0 && !Transcript.IsTransfer(_lastCommand?.Verb ?? ""))
            _headless.Add(line);
    }

    private void AddOther(Utterance one)
    {
        DropHeadless();
        if (one.IsCommand && format.RepeatsCommands && _joined is [.., { IsCommand: true } previous] && previous.Text == one.Text)
            return;
        // Where commands have no mark of their own, a status line such as "Data connection closed" looks like one.
        if (one.Role == Role.CommandOrText && !UsualReplies.Knows(one.Verb) && !one.Text.StartsWith(one.Verb, StringComparison.Ordinal))
            return;
        if (one.IsCommand)
            _lastCommand = one;
        _joined.Add(one);
    }

    private void DropHeadless()
    {
        foreach (var line in _headless)
            guesses.Add(line.Line, "this reply does not start with a code, so it is left out");
        _headless.Clear();
    }
}
