namespace Conformance.Apps.Programs;

/// <summary>A flag as it is typed, such as "-v" or "-P port", or an operand that needs explaining.</summary>
internal sealed record ManualEntry(string Form, string Meaning);

/// <summary>A program's usage line and its flags. The same table gives the help and the letters that the program accepts.</summary>
internal sealed record Manual(string Usage, ManualEntry[] Entries)
{
    public const string HelpFlag = "--help";

    /// <summary>As <see cref="Getopt"/> takes them.</summary>
    public string Letters => string.Concat(Entries.Select(entry => LettersOf(entry.Form)));

    public IEnumerable<string> LongFlags =>
        Entries.Select(entry => entry.Form.Split(' ')[0]).Where(name => name is ['-', '-', ..]).Append(HelpFlag);

    public IEnumerable<string> Help(string summary)
    {
        ManualEntry[] entries = [.. Entries, new(HelpFlag, "Show this help.")];
        var width = entries.Max(entry => entry.Form.Length);
        return [$"Usage: {Usage}", summary, "", .. entries.Select(entry => $"  {entry.Form.PadRight(width)}  {entry.Meaning}")];
    }

    private static string LettersOf(string form) =>
        form switch
        {
            ['-', not '-' and var letter] => $"{letter}",
            ['-', not '-' and var letter, ' ', ..] => $"{letter}:",
            _ => "",
        };
}
