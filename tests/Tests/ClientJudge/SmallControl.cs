using System.Text;
using Conformance.Apps.Text;
using Conformance.Stack.Simulation;
using static Conformance.Tests.ClientJudge.ClientFault;

namespace Conformance.Tests.ClientJudge;

internal sealed record SmallReply(int Code, List<string> Lines)
{
    public bool IsPositive => Code < 400;

    public string Text => string.Join('\n', Lines.Select(line => line[Math.Min(4, line.Length)..]));
}

/// <summary>The client is gone, as after a segmentation fault.</summary>
internal sealed class CrashException : Exception;

/// <summary>The control connection of a <see cref="SmallClient"/>.</summary>
internal sealed class SmallControl(Stream stream, ClientFault fault, TimeProvider clock, CancellationToken stop)
{
    private string _unread = "";

    public Stream Stream { get; set; } = stream;

    public static void Require(bool condition, string complaint)
    {
        if (!condition)
            throw new IOException(complaint);
    }

    public async Task SendAsync(string command) =>
        await Stream.WriteAsync(WireText.Encode(command + (fault == EndsCommandsWithLineFeed ? "\n" : "\r\n")), stop);

    public Task HangAsync() => clock.DelayAsync(TimeSpan.FromDays(1), stop);

    public async Task<SmallReply> ReadAsync()
    {
        List<string> lines = [await ReadLineAsync()];
        Require(lines[0].Length >= 3 && lines[0][..3].All(char.IsAsciiDigit), "a reply has no code");
        var code = lines[0][..3];
        // FEAT and MLST always have several lines, so even a careless author has met those.
        var isExpected = code is "211" or "250";
        while (lines[0] is [_, _, _, '-', ..] && (fault != KnowsNoMultiLine || isExpected) && (lines.Count == 1 || !IsLast(lines[^1], code)))
        {
            if (fault == EndsMultiLineWithTheRead && _unread == "")
                break;
            lines.Add(await ReadLineAsync());
            Require(fault != NeedsCodeOnEveryLine || isExpected || lines[^1].StartsWith(code, StringComparison.Ordinal), "no code");
            Require(fault != LimitsLines || lines.Count < 100, "too many lines");
        }

        if (fault == DropsTheRestOfARead)
            _unread = "";
        var reply = new SmallReply(int.Parse(code, System.Globalization.CultureInfo.InvariantCulture), lines);
        Inspect(reply);
        return reply;
    }

    private void Inspect(SmallReply reply)
    {
        Require(fault != LimitsLineLength || reply.Lines.TrueForAll(line => line.Length < 1024), "a line is too long");
        Require(fault != NeedsAsciiReplies || Ascii.IsValid(reply.Text), "a reply is not ASCII");
        Require(fault != NeedsReplyText || reply.Text != "", "a reply has no text");
        Require(fault != SearchesTextForErrors || !reply.Text.Contains("error", StringComparison.Ordinal), "the server reports an error");
        if (fault == CrashesOnPercentSigns && reply.Text.Contains("%n", StringComparison.Ordinal))
            throw new CrashException();
    }

    private bool IsLast(string line, string code) =>
        fault switch
        {
            EndsMultiLineAtAnyCode => line is [>= '1' and <= '5', _, _, ' ', ..],
            EndsMultiLineAtItsDigits => line.StartsWith(code, StringComparison.Ordinal) && line is not [_, _, _, '-', ..],
            TrimsInnerLines => line.TrimStart().StartsWith($"{code} ", StringComparison.Ordinal),
            _ => line == code || line.StartsWith($"{code} ", StringComparison.Ordinal),
        };

    private async Task<string> ReadLineAsync()
    {
        while (!_unread.Contains('\n', StringComparison.Ordinal))
        {
            var buffer = new byte[16_384];
            var reading = Stream.ReadAsync(buffer, stop).AsTask();
            var limit = TimeSpan.FromSeconds(fault == HasShortTimeout ? 1 : fault == HasNoTimeout ? 86_400 : 60);
            Require(await clock.EndsWithinAsync(reading, limit, stop), "the server does not answer");
            var count = await reading;
            if (count == 0 && fault == SpinsAtEndOfStream)
                await HangAsync();
            if (count == 0)
                throw new EndOfStreamException("the server has hung up");
            _unread += Encoding.Latin1.GetString(buffer, 0, count);
            if (fault == TakesEachReadForALine && !_unread.EndsWith('\n'))
                _unread += '\n';
        }

        var parts = _unread.Split('\n', 2);
        _unread = parts[1];
        return parts[0].TrimEnd('\r');
    }
}
