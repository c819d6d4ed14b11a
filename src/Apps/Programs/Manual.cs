namespace Conformance.Apps.Programs;

/// <summary>A flag as it is typed, such as "-v", "-P port" or "-t, --timeout N", or an operand that needs explaining.</summary>
internal sealed record ManualEntry(string Form, string Meaning)
{
    public char? Letter => Form is ['-', not '-'] or ['-', not '-', ' ' or ',', ..] ? Form[1] : null;

    public string? LongName => Array.Find(Form.Split(' '), word => word is ['-', '-', ..]);

    public bool TakesValue => Form.Split(' ')[^1] is not ['-', ..];
}

/// <summary>A program's usage line and its flags. The same table gives the help and the letters that the program accepts.</summary>
internal sealed record Manual(string Usage, ManualEntry[] Entries)
{
    public const string HelpFlag = "--help";

    /// <summary>As <see cref="Getopt"/> takes them.</summary>
    public string Letters => string.Concat(Entries.Select(LettersOf));

    public IEnumerable<string> LongFlags => Entries.Select(entry => entry.LongName).OfType<string>().Append(HelpFlag);

    public IEnumerable<string> Help(string summary) => [$"Usage: {Usage}", summary, "", .. Table()];

    /// <summary>For a program that has a short flag for its help. Returns the exit status.</summary>
    public int Print(Process process)
    {
        foreach (var line in Table().Prepend($"Usage: {Usage}"))
            process.PrintLine(line);
        return 0;
    }

    /// <summary>Replaces each long flag that has a letter with that letter.</summary>
    public IEnumerable<string> WithShortFlags(IEnumerable<string> arguments)
    {
        var areFlagsOver = false;
        foreach (var argument in arguments)
        {
            areFlagsOver |= argument == "--";
            var parts = argument.Split('=', 2);
            var entry = areFlagsOver ? null : Array.Find(Entries, entry => entry.LongName == parts[0] && entry.Letter is not null);
            var fits = entry is not null && (entry.TakesValue || parts.Length == 1);
            yield return fits ? $"-{entry!.Letter}{parts.ElementAtOrDefault(1)}" : argument;
        }
    }

    private static string LettersOf(ManualEntry entry) =>
        entry is { Letter: not null, TakesValue: true } ? $"{entry.Letter}:" : $"{entry.Letter}";

    private IEnumerable<string> Table()
    {
        ManualEntry[] entries = [.. Entries, new(HelpFlag, "Show this help.")];
        var width = entries.Max(entry => entry.Form.Length);
        return entries.Select(entry => $"  {entry.Form.PadRight(width)}  {entry.Meaning}");
    }
}
