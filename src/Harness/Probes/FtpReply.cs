using System.Text.RegularExpressions;
using Conformance.Harness.Running;

namespace Conformance.Harness.Probes;

/// <summary>A command line as the probe sent it.</summary>
internal sealed partial record SentCommand(string Verb, string Argument)
{
    /// <summary>Stands in for the command that the greeting answers.</summary>
    public static SentCommand Connecting { get; } = new("(connect)", "");

    /// <summary>The line without any secret.</summary>
    public string Shown => Argument.Length == 0 ? Verb : $"{Verb} {(Verb is "PASS" or "ACCT" ? Conversation.Hidden : Argument)}";

    public static SentCommand Parse(string line)
    {
        var words = line.Split(' ', 2);
        return new SentCommand(words[0].ToUpperInvariant(), words.Length > 1 ? words[1] : "");
    }

    /// <summary>Parses a line that may have Telnet commands in it.</summary>
    public static SentCommand FromWire(string line) => Parse(WithoutTelnet(line));

    public static string WithoutTelnet(string text) => TelnetCommand().Replace(text, "");

    public override string ToString() =>
        this == Connecting ? "a new connection"
        : Shown.Length <= 80 ? $"\"{Shown}\""
        : $"\"{Shown[..24]}...\" ({Shown.Length} characters)";

    // A Data Mark may stand alone, because the IAC before it went as urgent data.
    [GeneratedRegex(@"\uDCFF(?:[\uDCFB-\uDCFE].|[\uDCF0-\uDCFA])?|^\uDCF2", RegexOptions.Singleline)]
    private static partial Regex TelnetCommand();
}

/// <summary>A reply, with its lines as they came, less their line ends.</summary>
internal sealed partial record FtpReply(int Code, IReadOnlyList<string> Lines)
{
    public SentCommand Command { get; init; } = SentCommand.Connecting;

    public bool IsPreliminary => Code / 100 == 1;

    public bool IsSuccess => Code / 100 == 2;

    public bool IsRefusal => Code >= 400;

    public string Text => string.Join('\n', Lines);

    /// <summary>The lines between the first and the last.</summary>
    public IEnumerable<string> Body => Lines.Skip(1).SkipLast(1);

    /// <summary>The name in a 257, with doubled quotes undone (RFC 959 appendix II).</summary>
    public string? QuotedName =>
        Lines
            .Select(line => Quoted().Match(line))
            .FirstOrDefault(match => match.Success)
            ?.Groups[1]
            .Value.Replace("\"\"", "\"", StringComparison.Ordinal);

    /// <summary>A finding that this reply is not the one <paramref name="expected"/>.</summary>
    public ViolationException Unexpected(string expected) =>
        new($"{this}; expected {expected}") { Symptom = IsRefusal ? $"{Command.Verb} {Code}" : null, IsTransient = Code is 421 or 425 };

    public FtpReply RequireSuccess() => IsSuccess ? this : throw Unexpected("success (2xx)");

    public override string ToString() => $"{Command} was answered \"{Lines[0]}\"{(Lines.Count > 1 ? " ..." : "")}";

    [GeneratedRegex("^[^\"]*\"((?:[^\"]|\"\")*)\"")]
    private static partial Regex Quoted();
}
