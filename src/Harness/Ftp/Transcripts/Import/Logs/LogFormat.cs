using System.Text.RegularExpressions;

namespace Conformance.Harness.Ftp.Transcripts.Import.Logs;

/// <summary>How a log wraps the text of a command or a reply.</summary>
internal enum Quoting
{
    None,

    /// <summary>A quotation mark or a bracket follows the text, and nothing inside is escaped.</summary>
    Closed,

    /// <summary>The text is a string literal, as in Python, Go or JavaScript.</summary>
    Literal,
}

/// <summary>Where a log shows replies without a mark, among the program's own output.</summary>
internal enum BareReplies
{
    Never,

    /// <summary>Only the first line of what was received at one time has a mark.</summary>
    AfterAMarkedLine,

    Always,
}

/// <summary>
/// How one program writes a conversation. <paramref name="Marks"/> is searched for in each line, so anything may stand in front. It has
/// these groups: "command", "reply", "either" where both have the same mark, "connect" for the start of a connection, "argument" where
/// that stands apart from the verb, and "succeeded" or "failed" where the log gives only the outcome of a command.
/// </summary>
internal sealed record LogFormat(string Name, Regex Marks)
{
    /// <summary>Its group "id" tells which connection a line belongs to.</summary>
    public Regex? Connection { get; init; }

    /// <summary>A log that fits several formats has this one only if some line matches.</summary>
    public Regex? Signature { get; init; }

    /// <summary>What the program adds to the end of a reply.</summary>
    public Regex? Suffix { get; init; }

    public Quoting Quoting { get; init; }

    public BareReplies BareReplies { get; init; }

    /// <summary>The mark of a command also turns up in prose and in shell commands.</summary>
    public bool HasCommonMarks { get; init; }

    /// <summary>The white space at the start of a reply's line is not kept as it was.</summary>
    public bool LosesIndentation { get; init; }

    /// <summary>The program may log commands and no reply at all.</summary>
    public bool MayLackReplies { get; init; }

    /// <summary>Of the replies, only the code of the final one is logged.</summary>
    public bool ShowsOnlyCodes { get; init; }

    /// <summary>A command is logged once for each module that sees it.</summary>
    public bool RepeatsCommands { get; init; }
}
