namespace Conformance.Harness.Ftp.Transcripts.Import.Logs;

/// <summary>Collects what had to be guessed about a log. A guess never quotes the log, so it cannot show a password.</summary>
internal sealed class Guesses(string file)
{
    // A long log repeats the same guess many times, and a few places are enough to look at.
    private const int FurtherLinesNamed = 5;

    private readonly Dictionary<string, SortedSet<int>> _lines = [];

    /// <summary>One warning for each kind of guess, in the order of the log.</summary>
    public IEnumerable<string> Warnings =>
        _lines.OrderBy(guess => guess.Value.Min).Select(guess => $"{file}:{guess.Value.Min}: {guess.Key}{Repeats(guess.Value)}");

    public void Add(int line, string guess)
    {
        _lines.TryAdd(guess, []);
        _lines[guess].Add(line);
    }

    private static string Repeats(SortedSet<int> lines)
    {
        if (lines.Count == 1)
            return "";
        var unnamed = lines.Count - 1 - FurtherLinesNamed;
        var named = string.Join(", ", lines.Skip(1).Take(FurtherLinesNamed));
        return $" (also line{(lines.Count > 2 ? "s" : "")} {named}{(unnamed > 0 ? $" and {unnamed} more" : "")})";
    }
}
