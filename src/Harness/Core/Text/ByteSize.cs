using System.Globalization;
using System.Text.RegularExpressions;

namespace Conformance.Harness.Core.Text;

/// <summary>Sizes as people write them: 4096, 100K, 8 MiB. Every unit is a power of 1024.</summary>
internal static partial class ByteSize
{
    public static long? Parse(string text)
    {
        var match = Pattern().Match(text);
        var shift = match.Groups[2].Success ? 10 * ("KMG".IndexOf(match.Groups[2].Value, StringComparison.OrdinalIgnoreCase) + 1) : 0;
        return long.TryParse(match.Groups[1].Value, CultureInfo.InvariantCulture, out var count) && count <= long.MaxValue >> shift
            ? count << shift
            : null;
    }

    [GeneratedRegex(@"^\s*([0-9]+) ?(?:([KMG])(?:i?B)?|B|bytes?)?\s*$", RegexOptions.IgnoreCase)]
    private static partial Regex Pattern();
}
