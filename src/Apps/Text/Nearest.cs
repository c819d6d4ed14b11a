namespace Conformance.Apps.Text;

/// <summary>Finds the name that a misspelt word was meant to be.</summary>
internal static class Nearest
{
    // One slip is allowed for every three letters. With more, unrelated short names would match.
    private const int LettersPerSlip = 3;

    /// <summary>Null if no name is close. Case and leading dashes do not count, and a name that starts with the word is close.</summary>
    public static string? To(string word, IEnumerable<string> names)
    {
        var typed = Bare(word);
        var allowed = typed.Length / LettersPerSlip;
        var ranked = names.OrderBy(name => Slips(typed, Bare(name))).ToList();
        return ranked.Find(name => allowed > 0 && Bare(name).StartsWith(typed, StringComparison.Ordinal))
            ?? ranked.Find(name => Slips(typed, Bare(name)) <= allowed);
    }

    private static string Bare(string word) => word.TrimStart('-').ToLowerInvariant();

    /// <summary>How many letters must be added, removed, changed or swapped with their neighbour.</summary>
    private static int Slips(string typed, string name)
    {
        var slips = new int[typed.Length + 1, name.Length + 1];
        for (var i = 0; i <= typed.Length; i++)
        {
            for (var j = 0; j <= name.Length; j++)
            {
                if (i == 0 || j == 0)
                {
                    slips[i, j] = i + j;
                    continue;
                }

                var changed = slips[i - 1, j - 1] + (typed[i - 1] == name[j - 1] ? 0 : 1);
                slips[i, j] = Math.Min(changed, 1 + Math.Min(slips[i - 1, j], slips[i, j - 1]));
                if (i > 1 && j > 1 && typed[i - 1] == name[j - 2] && typed[i - 2] == name[j - 1])
                    slips[i, j] = Math.Min(slips[i, j], 1 + slips[i - 2, j - 2]);
            }
        }

        return slips[typed.Length, name.Length];
    }
}
