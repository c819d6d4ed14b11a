using Conformance.Harness.Core.Features;

namespace Conformance.Harness.Ftp.Probe;

/// <summary>The rules that every reply and transfer of every scenario is held to.</summary>
internal static class ReplyRules
{
    public static readonly Requirement LineEnd = Framing("line-end", "A server must end every line of a reply with CRLF.");
    public static readonly Requirement Space = Framing("space", "A server must put a space behind the code in the last line of a reply.");

    public static readonly Requirement NothingBetween = Framing(
        "nothing-between",
        "A server must send nothing but replies on the control connection."
    );

    public static readonly Requirement ClosingCode = Framing(
        "closing-code",
        "A server must end a reply of several lines with the code that it began with."
    );

    /// <summary>RFC 959 demands the padding, but a client that follows the same section is not misled.</summary>
    public static readonly Requirement Padding = Framing(
        "padding",
        "A server should pad an inner line of a reply that begins with three digits."
    ) with
    {
        Level = Level.Should,
    };

    public static readonly Requirement OneMark = Framing("one-preliminary", "A server should send at most one 1yz reply to a command.") with
    {
        Level = Level.Should,
    };

    public static readonly Requirement MarkFirst = new("ftp.rule.preliminary-first", Level.Should, "rfc959:5.4", Harm.BreaksClients)
    {
        Sentence = "A server should announce a transfer with 125 or 150 before it reports its end.",
    };

    public static readonly Requirement OrderlyClose = new("ftp.rule.orderly-close", Level.Should, "rfc959:3.4.1", Harm.BreaksClients)
    {
        Sentence = "A server should mark the end of a file by closing the data connection in good order, not by resetting it.",
    };

    public static readonly Requirement AlwaysAnswers = Framing("always-answers", "A server must answer every command.") with
    {
        Harm = Harm.Hang,
    };

    public static readonly Requirement SessionHistory = new("ftp.rule.session-history", Level.Interop, "rfc959:4.1", Harm.BreaksClients)
    {
        Sentence = "Clients do many things in one session, and expect a command that works in a new session to work in a used one.",
    };

    public static Requirement OneFinalReply(string verb)
    {
        var isVerb = verb.Length is > 0 and <= 4 && verb.All(char.IsAsciiLetter);
        var name = isVerb ? $"one-final-reply.{verb.ToLowerInvariant()}" : "one-final-reply";
        return Framing(name, "A server must answer a command with exactly one final reply.") with { Source = "rfc959:5.4" };
    }

    private static Requirement Framing(string name, string sentence) =>
        new($"ftp.rule.{name}", Level.Must, "rfc959:4.2", Harm.BreaksClients) { Sentence = sentence };
}
