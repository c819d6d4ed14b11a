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
        if (Array.FindIndex(lines, line => line.Length > TranscriptParser.MaxLineLength / 8) is >= 0 and var overlong)
        {
            throw InputException.At(
                file,
                overlong + 1,
                $"a line of a log may have at most {TranscriptParser.MaxLineLength / 8} characters"
            );
        }

        foreach (var (name, pattern) in Formats)
        {
            var matches = lines.Select(line => pattern.Match(line)).ToList();
            if (
                matches.Exists(match => match.Groups["command"].Success)
                && matches.Exists(match => ReplyStart().IsMatch(match.Groups["reply"].Value))
            )
            {
                return (name, Assemble(file, matches, repliesAreBare: name == "ftp -d"));
            }
        }

        throw InputException.At(
            file,
            1,
            "no FTP commands with replies found; import reads curl -v, lftp -d, ftp -d, FileZilla's message log and pcap"
        );
    }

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
                    collector.Hear(Closed(open));
                collector.Send(SentCommand.Parse(match.Groups["command"].Value));
            }
            else if (
                open.Count > 0
                    ? match.Groups["reply"].Success && (text.Length > 0 || !repliesAreBare)
                    : ReplyStart().IsMatch(text) && !(repliesAreBare && Statistics().IsMatch(text))
            )
            {
                open.Add(text);
                if (text.StartsWith(open[0][..3], StringComparison.Ordinal) && text is [_, _, _] or [_, _, _, ' ', ..])
                    collector.Hear(Closed(open));
            }
            else if (text.Length > 0 && !repliesAreBare)
            {
                throw InputException.At(file, index + 1, "this reply does not start with a code");
            }
        }

        if (open.Count > 0)
            collector.Hear(Closed(open));
        return collector.Turns;
    }

    private static FtpReply Closed(List<string> open)
    {
        var code = open[0][..3];
        var reply = new FtpReply(
            int.Parse(code, provider: null),
            [.. open, .. $"{open[^1]} ".StartsWith($"{code} ", StringComparison.Ordinal) ? [] : (string[])[code]]
        );
        open.Clear();
        return reply;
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
        @"^[0-9:/.\sAPM-]*(?:(?:Command|Befehl|Commande|Comando|Opdracht|Polecenie|Команда|命令) ?[:：]\s+(?<command>[A-Za-z]{3,4}(?: .*)?)|(?:Response|Antwort|Réponse|Respuesta|Risposta|Resposta|Antwoord|Odpowiedź|Ответ|响应) ?[:：](?:\s(?:\s*(?<reply>[0-9]{3}.*)|(?<reply>.*)))?)$",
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
