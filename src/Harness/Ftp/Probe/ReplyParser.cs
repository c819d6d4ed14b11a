using Conformance.Apps.Text;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;

namespace Conformance.Harness.Ftp.Probe;

/// <summary>
/// Finds replies in a control connection's bytes. It reports each departure from RFC 959 section 4.2 and then reads on as
/// a forgiving client would, so that a framing fault does not hide everything behind it.
/// </summary>
internal sealed class ReplyParser(Action<string> onLine, Action<Requirement, string> onFault)
{
    public const int MaxReplyBytes = 1 << 20;

    private const byte FirstTelnetCommand = 240,
        Will = 251,
        Iac = 255;

    private readonly Queue<byte> _input = new();
    private readonly List<byte> _line = [];
    private List<string> _lines = [];
    private int _size,
        _telnet;

    /// <summary>The grammars of MLST, MLSD and LANG let a code stand alone on its line.</summary>
    public bool AllowsBareCode { get; set; }

    /// <summary>Text that came where a reply should have begun, since the last reply.</summary>
    public string? StrayText { get; private set; }

    /// <summary>The rule that is broken if nothing more arrives, when what has arrived could pass for a whole reply.</summary>
    public Requirement? Unfinished =>
        _line.Count >= 3 && CodeOf(PartialLine) is not null ? ReplyRules.LineEnd
        : _lines.Count > 1 && _line.Count == 0 && LooksFinal(_lines[^1]) ? ReplyRules.ClosingCode
        : null;

    public string PartialLine => WireText.Decode([.. _line]);

    public bool IsInsideReply => _lines.Count > 0;

    public void Feed(ReadOnlySpan<byte> bytes)
    {
        foreach (var value in bytes)
            _input.Enqueue(value);
    }

    public FtpReply? Next()
    {
        while (_input.TryDequeue(out var value))
        {
            if (++_size > MaxReplyBytes)
            {
                throw new ViolationException($"a reply went on for more than {MaxReplyBytes >> 20} MiB")
                {
                    Symptom = new FtpSymptom(Trouble.EndlessReply),
                };
            }
            if (IsTelnet(value))
                continue;
            if (value != '\n')
                _line.Add(value);
            else if (EndLine(hasLineFeed: true) is { } reply)
                return reply;
        }

        return null;
    }

    /// <summary>After silence or a hang-up, takes what is <see cref="Unfinished"/> for a reply.</summary>
    public FtpReply? GiveUp()
    {
        if (Unfinished == ReplyRules.LineEnd && EndLine(hasLineFeed: false) is { } reply)
            return reply;
        if (Unfinished != ReplyRules.ClosingCode)
            return null;
        onFault(
            ReplyRules.ClosingCode,
            $"a reply opened with \"{_lines[0]}\" and closed with another code, \"{_lines[^1]}\", so clients wait for ever"
        );
        return Complete();
    }

    private static int? CodeOf(string line) =>
        line is [>= '1' and <= '6', >= '0' and <= '9', >= '0' and <= '9', ..]
            ? (line[0] - '0') * 100 + (line[1] - '0') * 10 + line[2] - '0'
            : null;

    private static bool LooksFinal(string line) => CodeOf(line) is not null && line is [_, _, _] or [_, _, _, ' ', ..];

    private bool IsTelnet(byte value)
    {
        // 1: after IAC. 2: after IAC and a verb that takes an option. A lone IAC is data from a server that does not escape it.
        var state = _telnet;
        _telnet =
            state == 0 && value == Iac ? 1
            : state == 1 && value is >= Will and < Iac ? 2
            : 0;
        if (state == 1 && value < FirstTelnetCommand)
            _line.Add(Iac);
        return state == 2 || (state == 0 ? value == Iac : value is >= FirstTelnetCommand and < Iac);
    }

    private FtpReply? EndLine(bool hasLineFeed)
    {
        var line = PartialLine;
        var wellEnded = hasLineFeed && line.EndsWith('\r');
        line = line.EndsWith('\r') ? line[..^1] : line;
        _line.Clear();
        onLine(line);
        var reply = _lines.Count == 0 ? Open(line) : Continue(line);
        // A bare LF inside a multi-line reply is only text; at the end of a reply it leaves clients waiting.
        if (!wellEnded && reply is not null)
            onFault(ReplyRules.LineEnd, $"\"{line}\" ended with {(hasLineFeed ? "a bare LF" : "nothing")} and not with CRLF");
        return reply;
    }

    private FtpReply? Open(string line)
    {
        if (CodeOf(line) is null)
        {
            StrayText ??= line;
            onFault(
                ReplyRules.NothingBetween,
                line.Length == 0
                    ? "an empty line came where a reply should begin"
                    : $"\"{line}\" came where a reply should begin with a code"
            );
            return null;
        }

        _lines.Add(line);
        return line is [_, _, _, '-', ..] ? null : Close(line);
    }

    private FtpReply? Continue(string line)
    {
        _lines.Add(line);
        if (CodeOf(line) != CodeOf(_lines[0]) || !LooksFinal(line))
            return null;
        if (_lines.Skip(1).SkipLast(1).FirstOrDefault(LooksFinal) is { } inner)
            onFault(ReplyRules.Padding, $"\"{inner}\" stands inside a multi-line reply without padding before its number");
        return Close(line);
    }

    private FtpReply Close(string line)
    {
        if (line.Length == 3 ? !AllowsBareCode : line[3] != ' ')
            onFault(ReplyRules.Space, $"\"{line}\" has no space after its code");
        return Complete();
    }

    private FtpReply Complete()
    {
        var reply = new FtpReply(CodeOf(_lines[0])!.Value, _lines);
        (_lines, _size, StrayText) = ([], 0, null);
        return reply;
    }
}
