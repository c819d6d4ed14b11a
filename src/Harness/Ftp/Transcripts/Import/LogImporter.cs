using System.Text.RegularExpressions;
using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Text;

namespace Conformance.Harness.Ftp.Transcripts.Import;

/// <summary>Finds the conversation in a client's debug log. Logs do not hold the data, so any will do in its place.</summary>
internal static partial class LogImporter
{
    /// <summary>Each pattern finds either a command or a line of a reply. The more distinctive formats come first.</summary>
    private static readonly (string Name, Regex Pattern)[] Formats =
    [
        ("FileZilla", FileZilla()),
        ("lftp -d", Lftp()),
        ("ftp -d", BsdFtp()),
        ("curl -v", Curl()),
    ];

    public static (string Format, IReadOnlyList<RecordedTurn> Turns) Read(string file, string text)
    {
        var lines = text.Split('\n').Select(line => Colour().Replace(line, "").TrimEnd()).ToArray();
        const int MaxLength = TranscriptParser.MaxUnescapedLineLength;
        var overlong = Array.FindIndex(lines, line => line.Length > MaxLength);
        if (overlong >= 0)
            throw InputException.At(file, overlong + 1, $"a line of a log may have at most {MaxLength} characters");

        foreach (var (name, pattern) in Formats)
        {
            var matches = lines.Select(line => pattern.Match(line)).ToList();
            var hasCommand = matches.Exists(match => match.Groups["command"].Success);
            if (hasCommand && matches.Exists(match => ReplyStart().IsMatch(match.Groups["reply"].Value)))
                return (name, Assemble(file, matches, repliesAreBare: name == "ftp -d"));
        }

        throw InputException.At(
            file,
            1,
            "no FTP commands with replies found; import reads curl -v, lftp -d, ftp -d, FileZilla's message log and pcap"
        );
    }

    /// <summary>Replies are bare if nothing marks them in the log, so that they mix with the client's own output.</summary>
    private static List<RecordedTurn> Assemble(string file, List<Match> lines, bool repliesAreBare)
    {
        var collector = new TurnCollector { RepliesMayBeMissing = repliesAreBare };
        List<string> open = [];
        foreach (var (index, match) in lines.Index())
        {
            var text = match.Groups["reply"].Value;
            if (match.Groups["command"].Success)
            {
                // Logs cut long replies short, and people do too.
                if (open.Count > 0 && repliesAreBare)
                    collector.Hear(TakeReply(open));
                collector.Send(SentCommand.Parse(match.Groups["command"].Value));
            }
            else if (IsPartOfReply(match.Groups["reply"], continuesReply: open.Count > 0, repliesAreBare))
            {
                open.Add(text);
                if (text.StartsWith(open[0][..3], StringComparison.Ordinal) && text is [_, _, _] or [_, _, _, ' ', ..])
                    collector.Hear(TakeReply(open));
            }
            else if (text.Length > 0 && !repliesAreBare)
            {
                throw InputException.At(file, index + 1, "this reply does not start with a code");
            }
        }

        if (open.Count > 0)
            collector.Hear(TakeReply(open));
        return collector.Turns;
    }

    private static bool IsPartOfReply(Group reply, bool continuesReply, bool repliesAreBare)
    {
        if (continuesReply)
            return reply.Success && (reply.Value.Length > 0 || !repliesAreBare);
        if (repliesAreBare && Statistics().IsMatch(reply.Value))
            return false;
        return ReplyStart().IsMatch(reply.Value);
    }

    /// <summary>Makes a reply of the lines and empties the list. A reply that was cut short gets a last line with only its code.</summary>
    private static FtpReply TakeReply(List<string> open)
    {
        var code = open[0][..3];
        List<string> lines = [.. open];
        open.Clear();
        if (lines[^1] != code && !lines[^1].StartsWith($"{code} ", StringComparison.Ordinal))
            lines.Add(code);
        return new FtpReply(int.Parse(code, provider: null), lines);
    }

    [GeneratedRegex(@"\e\[[0-9;]*[A-Za-z]")]
    private static partial Regex Colour();

    [GeneratedRegex("^[1-5][0-9]{2}(?:[ -]|$)")]
    private static partial Regex ReplyStart();

    // "226 bytes received in ..." and a progress bar's "100% ..." are the client's own words.
    [GeneratedRegex(@"^[0-9]+ bytes (?:received|sent) in ")]
    private static partial Regex Statistics();

    // The labels follow the user's language. Times and process numbers may stand in front.
    [GeneratedRegex(
        @"^[0-9:/.\sAPM-]*(?:(?:Command|Befehl|Commande|Comando|Opdracht|Polecenie|Команда|命令) ?[:：]\s+(?<command>[A-Za-z]{3,4}(?: .*)?)"
            + @"|(?:Response|Antwort|Réponse|Respuesta|Risposta|Resposta|Antwoord|Odpowiedź|Ответ|响应) ?[:：]"
            + @"(?:\s(?:\s*(?<reply>[0-9]{3}.*)|(?<reply>.*)))?)$",
        RegexOptions.NonBacktracking
    )]
    private static partial Regex FileZilla();

    [GeneratedRegex(@"(?:---> (?<command>[A-Za-z]{3,4}(?: .*)?)|<---(?: (?<reply>.*))?)$", RegexOptions.NonBacktracking)]
    private static partial Regex Lftp();

    [GeneratedRegex(@"---> (?<command>[A-Za-z]{3,4}(?: .*)?)$|^(?:ftp> )*(?<reply>[^-].*)?$", RegexOptions.NonBacktracking)]
    private static partial Regex BsdFtp();

    // The progress meter and --trace-time put their own text in front, without a line end.
    [GeneratedRegex(@"^[0-9:.kMG\s-]*(?:> (?<command>[A-Za-z]{3,4}(?: .*)?)|<(?: (?<reply>.*))?)$", RegexOptions.NonBacktracking)]
    private static partial Regex Curl();
}
