using System.Text;
using FsCheck;
using FsCheck.Fluent;

namespace Conformance.Fuzzing.Inputs;

/// <summary>FsCheck generators of inputs that lie near a target's seeds.</summary>
internal static class Mutations
{
    public const int MaxLength = 64 * 1024;

    private static readonly byte[] TellingBytes =
    [
        0,
        1,
        2,
        3,
        4,
        5,
        8,
        10,
        13,
        15,
        16,
        32,
        34,
        37,
        40,
        45,
        47,
        64,
        92,
        127,
        128,
        192,
        219,
        240,
        250,
        253,
        255,
    ];

    private static readonly string[] TellingNumbers =
        "0 -1 255 256 65535 65536 2147483647 2147483648 4294967296 9223372036854775807 99999999999999999999 0x 1e9".Split(' ');

    private static readonly string[] TellingTexts =
    [
        .. TellingNumbers,
        .. "../ / . \\ \" ' % %0d%0a %ff { } {*} [ ] ( ) , : ; = | $1 $i * ? # @ \r \n \r\n \0 \t \e[2J é \uFEFF".Split(' '),
    ];

    /// <summary>An endless supply, the same for the same seed.</summary>
    public static IEnumerable<byte[]> Of(IReadOnlyList<byte[]> seeds, byte[] separator, int seed)
    {
        const int Batch = 200;
        var inputs =
            from start in Gen.Elements<byte[]>(seeds)
            from count in Gen.Elements(1, 1, 2, 2, 3, 4, 6, 10)
            from edits in Edits(seeds, separator).ArrayOf(count)
            select edits.Aggregate(start, (bytes, edit) => edit(bytes) is var edited && edited.Length <= MaxLength ? edited : bytes);
        for (var batch = 0UL; ; batch++)
        {
            foreach (var input in inputs.Sample(Batch, new Rnd((ulong)seed << 32 | batch), 100))
                yield return input;
        }
    }

    private static Gen<Func<byte[], byte[]>> Edits(IReadOnlyList<byte[]> seeds, byte[] separator)
    {
        var number = Gen.Choose(0, int.MaxValue - 1);
        var texts = Gen.Elements(TellingTexts).Select(Encoding.UTF8.GetBytes);
        var oneByte = Gen.OneOf(Gen.Elements(TellingBytes), number.Select(value => (byte)value)).Select(value => new[] { value });
        var records = Gen.Elements<byte[]>(seeds.SelectMany(input => Records.Split(input, separator)).ToList());

        // The edit is within one record, and as often near its start, where headers are, as anywhere in it.
        Gen<Func<byte[], byte[]>> Within(Gen<Func<byte[], int, byte[]>> edits) =>
            OfRecords(
                from edit in edits
                from place in number
                from reach in Gen.Elements(16, 64, int.MaxValue)
                select (Func<byte[], byte[][]>)(record => [edit(record, place % (Math.Min(record.Length, reach) + 1))])
            );
        Gen<Func<byte[], byte[]>> OfRecords(Gen<Func<byte[], byte[][]>> edits) =>
            from edit in edits
            from which in number
            select (Func<byte[], byte[]>)(
                input =>
                    Records.Split(input, separator) is var parts
                        ? Records.Join(parts.SelectMany((part, i) => i == which % parts.Count ? edit(part) : [part]), separator)
                        : input
            );
        Gen<Func<byte[], byte[]>> Replacing(Gen<int> lengths, Gen<byte[]> replacements) =>
            Within(
                from length in lengths
                from replacement in replacements
                select (Func<byte[], int, byte[]>)(
                    (bytes, at) => [.. bytes[..at], .. replacement, .. bytes[(int)Math.Min(bytes.Length, (long)at + length)..]]
                )
            );

        // Each of the input's numbers is as likely as another, wherever it stands.
        var anyNumber =
            from text in Gen.Elements(TellingNumbers)
            from which in number
            select (Func<byte[], byte[]>)(
                input =>
                    StartsOfNumbers(input) is [_, ..] starts
                        ? ReplaceNumber(input, starts[which % starts.Count], Encoding.UTF8.GetBytes(text))
                        : input
            );

        return Gen.Frequency(
            (8, Replacing(Gen.Constant(1), oneByte)),
            (2, Replacing(Gen.Constant(0), oneByte)),
            (4, Replacing(Gen.Elements(0, 0, 1, 3, int.MaxValue), texts)),
            (3, Replacing(Gen.Elements(1, 2, 4, 16, int.MaxValue), Gen.Constant(Array.Empty<byte>()))),
            (
                1,
                Replacing(
                    Gen.Constant(0),
                    from text in texts
                    from times in Gen.Elements(20, 300, 5000)
                    select Enumerable.Repeat(text, times).SelectMany(bytes => bytes).ToArray()
                )
            ),
            (
                3,
                Within(
                    Gen.Choose(0, 7)
                        .Select(bit =>
                            (Func<byte[], int, byte[]>)(
                                (bytes, at) => [.. bytes.Select((value, i) => (byte)(i == at ? value ^ 1 << bit : value))]
                            )
                        )
                )
            ),
            (2, Within(texts.Select(text => (Func<byte[], int, byte[]>)((bytes, at) => ReplaceNumber(bytes, at, text))))),
            (3, anyNumber),
            (
                3,
                OfRecords(
                    Gen.Elements(0, 0, 2, 2, 3, 20)
                        .Select(times => (Func<byte[], byte[][]>)(record => [.. Enumerable.Repeat(record, times)]))
                )
            ),
            (4, OfRecords(records.Select(other => (Func<byte[], byte[][]>)(record => [other, record]))))
        );
    }

    private static byte[] ReplaceNumber(byte[] bytes, int from, byte[] text)
    {
        if (bytes.AsSpan(from).IndexOfAnyInRange((byte)'0', (byte)'9') is not (>= 0 and var skip))
            return bytes;
        var rest = bytes.AsSpan(from + skip).IndexOfAnyExceptInRange((byte)'0', (byte)'9');
        return [.. bytes[..(from + skip)], .. text, .. rest < 0 ? [] : bytes[(from + skip + rest)..]];
    }

    private static List<int> StartsOfNumbers(byte[] bytes) =>
        [
            .. Enumerable
                .Range(0, bytes.Length)
                .Where(i => char.IsAsciiDigit((char)bytes[i]) && (i == 0 || !char.IsAsciiDigit((char)bytes[i - 1]))),
        ];
}
