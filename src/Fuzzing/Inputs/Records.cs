namespace Conformance.Fuzzing.Inputs;

/// <summary>Inputs of several binary parts. A separator, unlike lengths, keeps the later parts whole when one is mutated.</summary>
internal static class Records
{
    public static readonly byte[] Separator = [0xA5, 0x5A, 0xC3, 0x3C];

    public static List<byte[]> Split(byte[] input, byte[]? separator = null)
    {
        var parts = new List<byte[]>();
        foreach (var range in input.AsSpan().Split<byte>(separator ?? Separator))
            parts.Add(input[range]);
        return parts;
    }

    public static byte[] Join(IEnumerable<byte[]> parts, byte[]? separator = null) =>
        [.. parts.SelectMany((part, index) => index == 0 ? part : [.. separator ?? Separator, .. part])];

    /// <summary>Adds zeros to a short record, so that all its fields can be read.</summary>
    public static byte[] AtLeast(this byte[] part, int length) =>
        part.Length >= length ? part : [.. part, .. new byte[length - part.Length]];
}
