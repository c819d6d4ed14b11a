using System.Text.RegularExpressions;
using Conformance.Harness.Text;

namespace Conformance.Harness.Ftp.Transcripts.Import.Logs;

/// <summary>Decides which format a log has, by trying each on the lines around its first commands.</summary>
internal static partial class FormatChooser
{
    // These bound the work, whatever the length of the log.
    private const int FirstLines = 1000;
    private const int CommandsSampled = 300;
    private const int LinesAroundACommand = 3;

    /// <exception cref="InputException">No format fits.</exception>
    public static LogFormat Choose(string file, List<LogLine> lines, Guesses guesses)
    {
        var sample = SampleOf(lines);
        var readings = KnownFormats.All.Select(format => Reading.Of(format, sample)).Where(reading => reading.Fits).ToList();
        var best = readings.MaxBy(reading => reading.Score);
        var learned = LearnedFormat.From(sample) is { } format ? Reading.Of(format, sample) : null;
        if (learned is { Fits: true, IsConvincing: true } && (best is null || learned.Outdoes(best)))
        {
            best = learned;
            var reply = best.Replies[0].Line;
            guesses.Add(best.Commands[0].Line, $"the format is guessed: lines like this are commands, and those like line {reply} replies");
        }

        if (best is null)
            throw Refusal(file, sample, learned);
        var used = best.Commands.Concat(best.Replies).Select(said => said.Line).ToHashSet();
        foreach (var other in readings.Where(other => other.Format.Name != best.Format.Name && other.Commands.Count > 1))
        {
            if (!other.Commands.Exists(command => used.Contains(command.Line)))
                guesses.Add(other.Commands[0].Line, "a second log, in another format, starts here and is left out; import it on its own");
        }

        return best.Format;
    }

    private static List<LogLine> SampleOf(List<LogLine> lines)
    {
        var nearCommands = Enumerable
            .Range(0, lines.Count)
            .Where(index => LikelyCommand().IsMatch(lines[index].Text))
            .Take(CommandsSampled)
            .SelectMany(index => Enumerable.Range(index - LinesAroundACommand, (2 * LinesAroundACommand) + 1));
        var chosen = Enumerable.Range(0, FirstLines).Union(nearCommands).Where(index => index >= 0 && index < lines.Count);
        return [.. chosen.Order().Select(index => lines[index])];
    }

    private static InputException Refusal(string file, List<LogLine> sample, Reading? learned)
    {
        (Regex Sign, string Cause)[] causes =
        [
            (Sftp(), "this is a log of SFTP, which is a part of SSH and not FTP"),
            (PlainWget(), "wget shows the conversation only with -d or -S"),
            (FtpPrompt(), "ftp shows its commands only with -d"),
            (Summary(), "this log has only a summary; turn on vsftpd's log_ftp_protocol, or pyftpdlib's debug level"),
            (OwnHeader(), "this is a transcript already"),
            (LoneCommand(), "this looks like a command, but the log shows no reply to any"),
            (LoneReply(), "this looks like a reply, but the log shows no command; turn on the program's debug output"),
        ];
        const string Problem = "no FTP commands with replies found";
        foreach (var (sign, cause) in causes)
        {
            if (sample.Find(line => sign.IsMatch(line.Text)) is { Text: not null } line)
                return InputException.At(file, line.Number, $"{Problem}: {cause}");
        }

        var at = learned?.Commands.FirstOrDefault()?.Line ?? 1;
        return InputException.At(file, at, $"{Problem}; import reads the debug logs of FTP clients and servers, and pcap files");
    }

    [GeneratedRegex(@"\b(?:USER|PASS|PWD|CWD|TYPE|PASV|EPSV|PORT|RETR|STOR|LIST|NLST|MLSD|SIZE|DELE|MKD|FEAT|QUIT)\b|Command \[")]
    private static partial Regex LikelyCommand();

    [GeneratedRegex("fzSftp|Transfer Protocol: S(?:FTP|CP)|SSH_FXP_|SSH-2\\.0|sftp://")]
    private static partial Regex Sftp();

    [GeneratedRegex(@"==> [A-Z]{3,4} ")]
    private static partial Regex PlainWget();

    [GeneratedRegex(@"(?<!\w)ftp> ")]
    private static partial Regex FtpPrompt();

    [GeneratedRegex(@"(?:OK|FAIL) (?:LOGIN|UPLOAD|DOWNLOAD): Client|\] FTP session opened")]
    private static partial Regex Summary();

    [GeneratedRegex("^conform-transcript ")]
    private static partial Regex OwnHeader();

    [GeneratedRegex(@"(?:^|[>:*]\s{1,9}['""]?)(?:USER|PASS|PWD|CWD|TYPE|PASV|EPSV|RETR|STOR|LIST|MLSD|NOOP|QUIT)\b")]
    private static partial Regex LoneCommand();

    [GeneratedRegex(@"(?:^|[<:-]\s{1,9})(?:150|2[0-5][0-9]|331|42[156]|5[0-5][0-9])[ -]\w")]
    private static partial Regex LoneReply();

    /// <summary>What one format makes of the sample.</summary>
    private sealed record Reading(LogFormat Format, List<Utterance> Commands, List<Utterance> Replies)
    {
        public bool Fits =>
            Replies.Count > 0 ? Commands.Count > 0 : Format.MayLackReplies && Commands.Exists(command => IsWellKnown(command.Text));

        /// <summary>Any text has a few words and numbers that look like FTP, so most commands must have a reply that suits them.</summary>
        public bool IsConvincing
        {
            get
            {
                var said = Commands.Concat(Replies).OrderBy(one => one.Line).ToList();
                var answered = said.Zip(said.Skip(1))
                    .Count(pair => pair.First.IsCommand && IsWellKnown(pair.First.Text) && Suits(pair.Second, pair.First));
                return answered > 0 && answered * 4 >= Commands.Count;
            }
        }

        public int Score => Commands.Count + Replies.Count;

        /// <summary>What a known format has recognised stands, unless it has missed the replies or nearly everything.</summary>
        public bool Outdoes(Reading known) =>
            known.Replies.Count == 0 && !known.Format.ShowsOnlyCodes
                ? Commands.Count >= known.Commands.Count
                : known.Commands.Count == 1 && Score > 2 * known.Score;

        public static Reading Of(LogFormat format, List<LogLine> sample)
        {
            if (format.Signature is { } signature && !sample.Exists(line => signature.IsMatch(line.Text)))
                return new Reading(format, [], []);
            var said = new LogReader(format).Read(sample);
            return new Reading(format, said.FindAll(one => one.IsCommand), said.FindAll(one => one.Code > 0));
        }

        private static bool IsWellKnown(string command) => UsualReplies.Knows(command.Split(' ', 2)[0]);

        private static bool Suits(Utterance reply, Utterance command) => reply.Code > 0 && UsualReplies.CanAnswer(reply.Code, command.Verb);
    }
}
