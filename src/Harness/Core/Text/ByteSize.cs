using System.Globalization;
using System.Text.RegularExpressions;

namespace Conformance.Harness.Core.Text;

/// <summary>Sizes as people write them: 4096, 100K, 8 MiB. Every unit is a power of 1024.</summary>
internal static partial class ByteSize
{
    /// <summary>Returns null if the text is not a size, or if the size does not fit in a long.</summary>
    public static long? Parse(string text)
    {
        var match = Pattern().Match(text);
        if (!long.TryParse(match.Groups[1].Value, CultureInfo.InvariantCulture, out var count))
            return null;
        var unit = match.Groups[2].Value.ToUpperInvariant() switch
        {
            "K" => 1L << 10,
            "M" => 1L << 20,
            "G" => 1L << 30,
            _ => 1L,
        };
        if (count > long.MaxValue / unit)
            return null;
        return count * unit;
    }

    [GeneratedRegex(@"^\s*([0-9]+) ?(?:([KMG])(?:i?B)?|B|bytes?)?\s*$", RegexOptions.IgnoreCase)]
    private static partial Regex Pattern();
}
