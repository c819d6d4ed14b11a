namespace Conformance.Harness.Tcp.Probe;

/// <summary>Turns the bytes of TCP options into the words that scripts use for them.</summary>
internal static class OptionWords
{
    private const byte EndOfList = 0;
    private const byte NoOperation = 1;
    private const byte Mss = 2;
    private const byte WindowScale = 3;
    private const byte SackPermitted = 4;
    private const byte Sack = 5;
    private const byte Timestamps = 8;

    /// <summary>Returns null if the options are malformed. SACK blocks are counted from <paramref name="origin"/>.</summary>
    public static List<string>? Describe(byte[] options, uint origin)
    {
        var words = new List<string>();
        var rest = options;
        while (rest.Length > 0 && rest[0] != EndOfList)
        {
            if (rest[0] == NoOperation)
            {
                rest = rest[1..];
                continue;
            }

            // The length counts the kind and itself.
            if (rest is not [_, var length, ..] || length < 2 || length > rest.Length)
                return null;
            if (DescribeOne(rest[..length], origin) is not { } word)
                return null;
            words.Add(word);
            rest = rest[length..];
        }

        // Only zeros may follow the end of the list.
        return rest.All(padding => padding == 0) ? words : null;
    }

    /// <summary>Returns null for a known option of the wrong length.</summary>
    private static string? DescribeOne(byte[] option, uint origin) =>
        (option[0], option.Length) switch
        {
            (Mss, 4) => $"mss {Octets.Two(option, 2)}",
            (WindowScale, 3) => $"wscale {option[2]}",
            (SackPermitted, 2) => "sackok",
            (Sack, 10 or 18 or 26 or 34) => $"sack {string.Join(' ', option[2..].Chunk(8).Select(block => DescribeBlock(block, origin)))}",
            (Timestamps, 10) => "timestamps",
            (Mss or WindowScale or SackPermitted or Sack or Timestamps, _) => null,
            _ => $"option {option[0]}",
        };

    private static string DescribeBlock(byte[] block, uint origin) =>
        $"{(int)(Octets.Four(block, 0) - origin)}-{(int)(Octets.Four(block, 4) - origin)}";
}
