namespace Conformance.Harness.Tcp.Probe;

/// <summary>Turns the bytes of TCP options into the words that scripts use for them.</summary>
internal static class OptionWords
{
    public const byte Mss = 2;
    public const byte WindowScale = 3;
    public const byte SackPermitted = 4;
    public const byte Sack = 5;
    public const byte Timestamps = 8;
    private const byte EndOfList = 0;
    private const byte NoOperation = 1;

    /// <summary>Returns null if the options are malformed. SACK blocks are counted from <paramref name="origin"/>.</summary>
    public static List<string>? Describe(byte[] options, uint origin) => Split(options)?.ConvertAll(option => DescribeOne(option, origin)!);

    /// <summary>What follows the kind and the length in the first option of a kind. Null if there is none.</summary>
    public static byte[]? Find(byte[] options, byte kind) => Split(options)?.Find(option => option[0] == kind)?[2..];

    private static List<byte[]>? Split(byte[] options)
    {
        var found = new List<byte[]>();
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
            if (DescribeOne(rest[..length], 0) is null)
                return null;
            found.Add(rest[..length]);
            rest = rest[length..];
        }

        // Only zeros may follow the end of the list.
        return rest.All(padding => padding == 0) ? found : null;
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
