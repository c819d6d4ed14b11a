using Conformance.Harness.Core.Features;

namespace Conformance.Harness.Ftp.Probe;

/// <summary>The rules that every reply and transfer of every scenario is held to.</summary>
internal static class ReplyRules
{
    public static readonly Requirement LineEnd = Framing("line-end");
    public static readonly Requirement Space = Framing("space");
    public static readonly Requirement NothingBetween = Framing("nothing-between");
    public static readonly Requirement ClosingCode = Framing("closing-code");

    /// <summary>RFC 959 demands the padding, but a client that follows the same section is not misled.</summary>
    public static readonly Requirement Padding = Framing("padding") with { Level = Level.Should };

    public static readonly Requirement OneMark = Framing("one-preliminary") with { Level = Level.Should };

    public static readonly Requirement MarkFirst = new("ftp.rule.preliminary-first", Level.Should, "rfc959:5.4", Harm.BreaksClients);
    public static readonly Requirement OrderlyClose = new("ftp.rule.orderly-close", Level.Should, "rfc959:3.4.1", Harm.DataLoss);

    public static Requirement OneFinalReply(string verb) =>
        Framing(
            verb.Length is > 0 and <= 4 && verb.All(char.IsAsciiLetter) ? $"one-final-reply.{verb.ToLowerInvariant()}" : "one-final-reply"
        ) with
        {
            Source = "rfc959:5.4",
        };

    private static Requirement Framing(string name) => new($"ftp.rule.{name}", Level.Must, "rfc959:4.2", Harm.BreaksClients);
}
