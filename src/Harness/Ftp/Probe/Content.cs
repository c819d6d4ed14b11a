using System.Buffers.Binary;
using System.Globalization;
using System.Text.RegularExpressions;
using Conformance.Apps.Text;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Text;

namespace Conformance.Harness.Ftp.Probe;

/// <summary>Bytes that a scenario describes. They are made as they are needed, so their number is no concern.</summary>
internal sealed partial class Content
{
    public const int Block = 64 * 1024;

    private readonly IReadOnlyList<Part> _parts;

    private Content(IReadOnlyList<Part> parts) => (_parts, Length) = (parts, parts.Sum(part => part.Length));

    private delegate void Filler(long offset, Span<byte> destination);

    public long Length { get; }

    public static Content Of(byte[] bytes) => new([Repeat(bytes, 1)]);

    /// <summary>
    /// Parts joined by " + ". Each is "text", 3 times "text", every byte value, 8 MiB of random bytes, 100 random bytes, or
    /// 100 random bytes from offset 50. The random bytes are one fixed stream, so a scenario can name a slice of them.
    /// </summary>
    public static Content Parse(string description, Func<string, string> expand)
    {
        var matches = Description().Matches(description);
        if (matches.Sum(match => match.Length) != description.Length)
        {
            throw new FeatureException(
                $"{description} does not describe data; write \"text\", 3 times \"text\", 100 random bytes or every byte value"
            );
        }

        return new Content([
            .. matches.Select(match =>
                match.Groups switch
                {
                    var groups when groups["text"].Success => Repeat(
                        WireText.Encode(expand(groups["text"].Value)),
                        groups["count"].Success ? Number(groups["count"]) : 1
                    ),
                    var groups when groups["size"].Success => Noise(
                        Number(groups["size"]),
                        groups["offset"].Success ? Number(groups["offset"]) : 0
                    ),
                    _ => Repeat([.. Enumerable.Range(0, 256).Select(value => (byte)value)], 1),
                }
            ),
        ]);
    }

    /// <summary>Pieces of at most <paramref name="size"/> bytes. Each is valid until the next is taken.</summary>
    public IEnumerable<ReadOnlyMemory<byte>> Pieces(int size = Block)
    {
        var buffer = new byte[Math.Min(size, Length)];
        for (long offset = 0; offset < Length; offset += buffer.Length)
        {
            var piece = buffer.AsMemory(0, (int)Math.Min(buffer.Length, Length - offset));
            Fill(offset, piece.Span);
            yield return piece;
        }
    }

    public void Fill(long offset, Span<byte> destination)
    {
        foreach (var part in _parts)
        {
            var count = (int)Math.Clamp(part.Length - offset, 0, destination.Length);
            part.Fill(offset, destination[..count]);
            destination = destination[count..];
            offset = Math.Max(0, offset - part.Length);
        }
    }

    public override string ToString()
    {
        var start = new byte[Math.Min(Length, ReceivedData.Shown + 1)];
        Fill(0, start);
        return ReceivedData.Describe(start, Length);
    }

    private static long Number(Group group) =>
        ByteSize.Parse(group.Value)
        ?? throw new FeatureException(string.Create(CultureInfo.InvariantCulture, $"{group.Value} is too large"));

    private static Part Repeat(byte[] pattern, long times) => new(checked(pattern.Length * times), (offset, destination) =>
        {
            for (var i = 0; i < destination.Length; i++)
                destination[i] = pattern[(offset + i) % pattern.Length];
        });

    // SplitMix64 of the position, so any slice can be made without what comes before it.
    private static Part Noise(long length, long start) => new(length, (offset, destination) =>
        {
            Span<byte> word = stackalloc byte[sizeof(ulong)];
            for (var position = start + offset; !destination.IsEmpty;)
            {
                var value = ((ulong)(position >> 3) + 1) * 0x9E3779B97F4A7C15;
                value = (value ^ value >> 30) * 0xBF58476D1CE4E5B9;
                value = (value ^ value >> 27) * 0x94D049BB133111EB;
                var count = Math.Min(8 - (int)(position & 7), destination.Length);
                BinaryPrimitives.WriteUInt64LittleEndian(count == 8 ? destination : word, value ^ value >> 31);
                if (count < 8)
                    word.Slice((int)(position & 7), count).CopyTo(destination);
                destination = destination[count..];
                position += count;
            }
        });

    [GeneratedRegex(
        """\G(?:^| \+ )(?:(?:(?<count>\d+) times )?"(?<text>(?:[^"\\]|\\.)*)"|"""
            + """(?<size>\d+(?: [KMG]iB)?)(?: of)? random bytes?(?: from offset (?<offset>\d+(?: [KMG]iB)?))?|every byte value)"""
    )]
    private static partial Regex Description();

    private sealed record Part(long Length, Filler Fill);
}
