namespace Conformance.Harness.Ftp.Transcripts.Import.Logs;

internal enum Role
{
    Command,

    /// <summary>A command if it stands outside a reply. Inside one it is text, such as a line of FEAT.</summary>
    CommandOrText,

    /// <summary>One line of a reply.</summary>
    Reply,

    /// <summary>A line without a mark. It may be inside a reply, or be the program's own output.</summary>
    Unmarked,

    /// <summary>The start of a connection.</summary>
    Connect,

    /// <summary>The last command worked, but its reply is not shown.</summary>
    Success,

    /// <summary>The last command was refused, but its reply is not shown.</summary>
    Failure,
}

/// <summary>What a line of a log says, without the marks of its format.</summary>
internal sealed record Utterance(int Line, Role Role, string Text)
{
    /// <summary>The log's name for the connection, if it has one.</summary>
    public string? Connection { get; init; }

    /// <summary>The thread that wrote the line, if the log names it.</summary>
    public string? Thread { get; init; }

    /// <summary>All the lines of a reply, once they have been joined.</summary>
    public IReadOnlyList<string>? Lines { get; init; }

    /// <summary>The format marks this line as a part of the conversation.</summary>
    public bool HasMark { get; init; } = true;

    public bool IsCommand => Role is Role.Command or Role.CommandOrText;

    public string Verb => Text.Split(' ', 2)[0].ToUpperInvariant();

    /// <summary>The code that this line of a reply starts with, or 0.</summary>
    public int Code => Role == Role.Reply && StartsWithCode(Text) ? UsualReplies.CodeOf(Text) : 0;

    public bool IsGreeting => Code is 120 or 220;

    public static bool StartsWithCode(string text) =>
        text is [>= '1' and <= '5', >= '0' and <= '9', >= '0' and <= '9', ..] && (text.Length == 3 || text[3] is ' ' or '-');
}
