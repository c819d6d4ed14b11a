namespace Conformance.Fuzzing.Inputs;

/// <summary>
/// Makes a failing list as short and plain as it can, by leaving out ever smaller runs of it and by simplifying its items.
/// </summary>
internal static class Shrinker
{
    /// <param name="items">A list that fails.</param>
    /// <param name="fails">Says whether another list still fails.</param>
    /// <param name="simpler">Gives what may stand in an item's place, the simplest first.</param>
    /// <param name="hasTime">Is asked before each try. Shrinking stops once it returns false.</param>
    public static async Task<List<T>> ShrinkAsync<T>(
        List<T> items,
        Func<List<T>, Task<bool>> fails,
        Func<T, IEnumerable<T>> simpler,
        Func<bool> hasTime
    )
    {
        async Task<bool> TryAsync(List<T> candidate)
        {
            if (!hasTime() || !await fails(candidate))
                return false;
            items = candidate;
            return true;
        }

        for (var hasChanged = true; hasChanged && hasTime();)
        {
            hasChanged = false;
            for (var run = Math.Max(1, items.Count / 2); run > 0; run /= 2)
            {
                for (var at = 0; at + run <= items.Count && hasTime();)
                {
                    if (await TryAsync([.. items[..at], .. items[(at + run)..]]))
                        hasChanged = true;
                    else
                        at += run;
                }
            }
            for (var at = 0; at < items.Count && hasTime(); at++)
            {
                foreach (var item in simpler(items[at]))
                {
                    if (!await TryAsync([.. items[..at], item, .. items[(at + 1)..]]))
                        continue;
                    hasChanged = true;
                    break;
                }
            }
        }
        return items;
    }
}
