using Conformance.Harness.Text;

namespace Conformance.Harness.Ftp.Transcripts.Import.Logs;

/// <summary>Turns the log of a client or a server, as somebody pasted it into a bug report, into a transcript.</summary>
internal static class LogImporter
{
    // Each different password is searched for in every line.
    private const int MaxPasswords = 200;

    public static string Import(string file, string text, Guesses guesses)
    {
        var lines = PastedText.Lines(file, text);
        var isTrace = CurlTrace.IsIn(lines);
        if (isTrace)
            lines = CurlTrace.Unwrap(lines);
        var format = FormatChooser.Choose(file, lines, guesses);
        var reader = new LogReader(format);
        var said = reader.Read(lines);
        if (reader.FirstSurplusLine is { } surplus)
            throw TooManyCommands(file, surplus);
        said = WithoutEchoes(said, format, guesses);
        RequireWithinLimits(file, said);

        var sessions = ConnectionSorter
            .Sort(said, guesses)
            .SelectMany(connection => new ReplyPairer(new ReplyJoiner(connection, format, guesses).Join(), format, guesses).Pair())
            .Where(session => session.Turns.Exists(SaysSomething))
            .OrderBy(session => session.Turns[0].Line)
            .ToList();
        if (sessions.Count == 0)
        {
            var line = said.Find(one => one.IsCommand)?.Line ?? 1;
            throw InputException.At(file, line, "the log shows nothing but the start of TLS, which a transcript leaves out");
        }

        sessions.ForEach(new GapFiller(format, guesses).Fill);
        var turns = sessions.SelectMany(session => session.Turns).ToList();
        if (turns.Count > TranscriptParser.MaxTurns)
            throw TooManyCommands(file, turns[TranscriptParser.MaxTurns].Line);
        turns.ForEach(new Unmasker(guesses).Mend);
        return TranscriptWriter.WriteLog(
            $"Imported from {(isTrace ? "curl --trace" : format.Name)}.",
            turns.ConvertAll(logged => logged.Turn),
            Unmasker.PasswordsOutsideTheConversation(text)
        );
    }

    /// <summary>A program that has two loggers writing to one console shows everything twice.</summary>
    private static List<Utterance> WithoutEchoes(List<Utterance> said, LogFormat format, Guesses guesses)
    {
        bool Repeats(int index) =>
            index > 0 && index < said.Count && said[index] with { Line = 0 } == said[index - 1] with { Line = 0 };
        var commands = Enumerable.Range(0, said.Count).Where(index => said[index].IsCommand).ToList();
        if (format.RepeatsCommands || commands.Count < 4 || !commands.TrueForAll(index => Repeats(index) || Repeats(index + 1)))
            return said;
        guesses.Add(said[commands[1]].Line, "the log seems to show every line twice, so the repeats are left out");
        return [.. said.Where((_, index) => !Repeats(index))];
    }

    private static bool SaysSomething(LoggedTurn logged) =>
        logged.Turn.Command is null ? logged.Turn.Replies.Count > 0 : !Transcript.SetsUpTls(logged.Turn.Verb);

    private static void RequireWithinLimits(string file, List<Utterance> said)
    {
        const int MaxLength = TranscriptParser.MaxUnescapedLineLength;
        if (said.Find(one => one.Text.Length > MaxLength) is { } overlong)
            throw InputException.At(file, overlong.Line, $"a line of a log may have at most {MaxLength} characters");
        var passwords = said.Where(one => one is { IsCommand: true, Verb: "PASS" or "ACCT" }).DistinctBy(command => command.Text);
        if (passwords.ElementAtOrDefault(MaxPasswords) is { } password)
            throw InputException.At(file, password.Line, $"a log may have at most {MaxPasswords} different passwords; import a part of it");
    }

    private static InputException TooManyCommands(string file, int line) =>
        InputException.At(file, line, $"a transcript may have at most {TranscriptParser.MaxTurns} commands; import a part of the log");
}
