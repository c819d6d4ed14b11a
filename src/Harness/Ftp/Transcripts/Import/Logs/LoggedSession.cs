using Conformance.Harness.Ftp.Probe;

namespace Conformance.Harness.Ftp.Transcripts.Import.Logs;

/// <summary>A turn, and the line of the log where it starts.</summary>
internal sealed record LoggedTurn(int Line, RecordedTurn Turn)
{
    /// <summary>The line of each of the turn's replies.</summary>
    public List<int> ReplyLines { get; } = [];

    /// <summary>Whether the command worked, where the log says that but does not show the reply.</summary>
    public bool? Succeeded { get; set; }
}

/// <summary>One control connection of a log. Its first turn is the greeting.</summary>
internal sealed class LoggedSession(int line)
{
    public List<LoggedTurn> Turns { get; } = [new(line, new RecordedTurn(null))];

    public RecordedTurn Last => Turns[^1].Turn;

    public bool HasCommands => Turns.Count > 1;

    public bool HasUser { get; private set; }

    /// <summary>A PASV, a PORT or their like has come since the last transfer.</summary>
    public bool HasDataPort { get; private set; }

    public LoggedTurn Add(int commandLine, string text)
    {
        var command = SentCommand.Parse(text);
        HasUser |= command.Verb == "USER";
        HasDataPort = Transcript.SetsUpData(command.Verb) || (HasDataPort && !Transcript.IsTransfer(command.Verb));
        Turns.Add(new LoggedTurn(commandLine, new RecordedTurn(command)));
        return Turns[^1];
    }
}
