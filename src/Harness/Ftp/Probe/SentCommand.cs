using System.Text.RegularExpressions;
using Conformance.Harness.Core.Observing;

namespace Conformance.Harness.Ftp.Probe;

/// <summary>A command line as the probe sent it.</summary>
internal sealed partial record SentCommand(string Verb, string Argument)
{
    private const int LongestShown = 80;
    private const int ShownOfLonger = 24;

    /// <summary>Stands in for the command that the greeting answers.</summary>
    public static SentCommand Connecting { get; } = new("(connect)", "");

    /// <summary>What is unusual about the way in which it was written and sent.</summary>
    public Circumstances Circumstances { get; init; }

    /// <summary>The line without any secret.</summary>
    public string Shown => Argument.Length == 0 ? Written : $"{Written} {(Verb is "PASS" or "ACCT" ? Conversation.Hidden : Argument)}";

    /// <summary>The verb in the case in which it was sent.</summary>
    private string Written
    {
        get => field ?? Verb;
        init;
    }

    public static SentCommand Parse(string line)
    {
        var words = line.Split(' ', 2);
        var command = new SentCommand(words[0].ToUpperInvariant(), words.Length > 1 ? words[1] : "");
        if (command.Verb != words[0])
            return command with { Circumstances = Circumstances.LowerCaseVerb, Written = words[0] };
        var hasLowerCaseParameter = Verbs.SetsParameter(command.Verb) && command.Argument.Any(char.IsAsciiLetterLower);
        return hasLowerCaseParameter ? command with { Circumstances = Circumstances.LowerCaseParameter } : command;
    }

    /// <summary>Parses a line that may have Telnet commands in it.</summary>
    public static SentCommand FromWire(string line) => Parse(WithoutTelnet(line));

    public static string WithoutTelnet(string text) => TelnetCommand().Replace(text, "");

    public override string ToString()
    {
        if (this == Connecting)
            return "a new connection";
        var line = Shown.Length <= LongestShown ? $"\"{Shown}\"" : $"\"{Shown[..ShownOfLonger]}...\" ({Shown.Length} characters)";
        if (Circumstances.HasFlag(Circumstances.Split) && Shown.Length <= LongestShown)
            return $"{line} (sent in pieces)";
        if (Circumstances.HasFlag(Circumstances.Telnet))
            return $"{line} (sent behind Telnet commands)";
        return Circumstances.HasFlag(Circumstances.Pipelined) ? $"{line} (sent together with other commands)" : line;
    }

    // A Data Mark may stand alone, because the IAC before it went as urgent data.
    [GeneratedRegex(@"\uDCFF(?:[\uDCFB-\uDCFE].|[\uDCF0-\uDCFA])?|^\uDCF2", RegexOptions.Singleline)]
    private static partial Regex TelnetCommand();
}
