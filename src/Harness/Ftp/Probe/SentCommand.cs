using System.Text.RegularExpressions;
using Conformance.Harness.Core.Observing;

namespace Conformance.Harness.Ftp.Probe;

/// <summary>A command line as the probe sent it.</summary>
internal sealed partial record SentCommand(string Verb, string Argument)
{
    /// <summary>Stands in for the command that the greeting answers.</summary>
    public static SentCommand Connecting { get; } = new("(connect)", "");

    /// <summary>What is unusual about the way in which it was written and sent.</summary>
    public Circumstances Circumstances { get; init; }

    /// <summary>The line without any secret.</summary>
    public string Shown => Argument.Length == 0 ? Verb : $"{Verb} {(Verb is "PASS" or "ACCT" ? Conversation.Hidden : Argument)}";

    public static SentCommand Parse(string line)
    {
        var words = line.Split(' ', 2);
        var command = new SentCommand(words[0].ToUpperInvariant(), words.Length > 1 ? words[1] : "");
        if (command.Verb != words[0])
            return command with { Circumstances = Circumstances.LowerCaseVerb };
        var hasLowerCaseParameter = Verbs.SetsParameter(command.Verb) && command.Argument.Any(char.IsAsciiLetterLower);
        return hasLowerCaseParameter ? command with { Circumstances = Circumstances.LowerCaseParameter } : command;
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
