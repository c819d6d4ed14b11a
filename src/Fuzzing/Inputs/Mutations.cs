using System.Text;
using FsCheck;
using FsCheck.Fluent;

namespace Conformance.Fuzzing.Inputs;

/// <summary>FsCheck generators of inputs that lie near a target's seeds.</summary>
internal static class Mutations
{
    /// <summary>This is room for the largest IP datagram. Longer inputs would only make a run slower.</summary>
    public const int MaxLength = 64 * 1024;

    // These bytes mean something to our parsers: small lengths and kinds, line ends, punctuation, and the codes of SLIP and Telnet.
    private static readonly byte[] SpecialBytes =
    [
        0, 1, 2, 3, 4, 5, 8, 10, 13, 15, 16, 32, 34, 37, 40, 45, 47, 64, 92, 127, 128, 192, 219, 240, 250, 253, 255,
    ];

    private static readonly string[] SpecialNumbers =
        "0 -1 255 256 65535 65536 2147483647 2147483648 4294967296 9223372036854775807 99999999999999999999 0x 1e9".Split(' ');

    private static readonly string[] SpecialTexts =
    [
        .. SpecialNumbers,
        .. "../ / . \\ \" ' % %0d%0a %ff { } {*} [ ] ( ) , : ; = | $1 $i * ? # @ \r \n \r\n \0 \t \e[2J é \uFEFF".Split(' '),
    ];

    private static readonly Gen<int> AnyIndex = Gen.Choose(0, int.MaxValue - 1);

    private delegate byte[] InputEdit(byte[] input);

    /// <summary>Returns the records that take the place of one.</summary>
    private delegate byte[][] RecordEdit(byte[] record);

    private delegate byte[] EditAt(byte[] record, int at);

    /// <summary>An endless supply, the same for the same seed.</summary>
    public static IEnumerable<byte[]> Of(IReadOnlyList<byte[]> seeds, byte[] separator, int seed)
    {
        const int Batch = 200;
        var inputs =
            from start in Gen.Elements<byte[]>(seeds)
            from count in Gen.Elements(1, 1, 2, 2, 3, 4, 6, 10)
            from edits in Edits(seeds, separator).ArrayOf(count)
            select edits.Aggregate(start, ApplyUnlessTooLong);
        for (var batch = 0UL; ; batch++)
        {
            foreach (var input in inputs.Sample(Batch, new Rnd((ulong)seed << 32 | batch), 100))
                yield return input;
        }
    }

    private static byte[] ApplyUnlessTooLong(byte[] input, InputEdit edit)
    {
        var edited = edit(input);
        return edited.Length <= MaxLength ? edited : input;
    }

    /// <summary>Every kind of edit, each with a weight that says how often it is chosen.</summary>
    private static Gen<InputEdit> Edits(IReadOnlyList<byte[]> seeds, byte[] separator)
    {
        var texts = Gen.Elements(SpecialTexts).Select(Encoding.UTF8.GetBytes);
        var oneByte = Gen.OneOf(Gen.Elements(SpecialBytes), AnyIndex.Select(value => (byte)value)).Select(value => new[] { value });
        var records = Gen.Elements<byte[]>(seeds.SelectMany(input => Records.Split(input, separator)).ToList());
        var longTexts =
            from text in texts
            from times in Gen.Elements(20, 300, 5000)
            select Enumerable.Repeat(text, times).SelectMany(bytes => bytes).ToArray();

        var changeByte = Replacing(Gen.Constant(1), oneByte);
        var insertByte = Replacing(Gen.Constant(0), oneByte);
        var putText = Replacing(Gen.Elements(0, 0, 1, 3, int.MaxValue), texts);
        var deleteBytes = Replacing(Gen.Elements(1, 2, 4, 16, int.MaxValue), Gen.Constant(Array.Empty<byte>()));
        var insertLongText = Replacing(Gen.Constant(0), longTexts);
        var flipBit = Gen.Choose(0, 7).Select(bit => new EditAt((record, at) => FlipBit(record, at, bit)));
        var replaceNextNumber = texts.Select(text => new EditAt((record, at) => ReplaceNumber(record, at, text)));
        var dropOrRepeat = Gen.Elements(0, 0, 2, 2, 3, 20).Select(times => new RecordEdit(record => [.. Enumerable.Repeat(record, times)]));
        var insertRecord = records.Select(other => new RecordEdit(record => [other, record]));
        var replaceAnyNumber =
            from text in Gen.Elements(SpecialNumbers)
            from which in AnyIndex
            select new InputEdit(input => ReplaceNthNumber(input, which, Encoding.UTF8.GetBytes(text)));

        return Gen.Frequency(
            (8, WithinRecord(changeByte, separator)),
            (2, WithinRecord(insertByte, separator)),
            (4, WithinRecord(putText, separator)),
            (3, WithinRecord(deleteBytes, separator)),
            (1, WithinRecord(insertLongText, separator)),
            (3, WithinRecord(flipBit, separator)),
            (2, WithinRecord(replaceNextNumber, separator)),
            (3, replaceAnyNumber),
            (3, OfOneRecord(dropOrRepeat, separator)),
            (4, OfOneRecord(insertRecord, separator))
        );
    }

    private static Gen<EditAt> Replacing(Gen<int> lengths, Gen<byte[]> replacements) =>
        from length in lengths
        from replacement in replacements
        select new EditAt((record, at) => [.. record[..at], .. replacement, .. record[(int)Math.Min(record.Length, (long)at + length)..]]);

    /// <summary>The edit is more often near the start of the record, because that is where headers are.</summary>
    private static Gen<InputEdit> WithinRecord(Gen<EditAt> edits, byte[] separator) =>
        OfOneRecord(
            from edit in edits
            from place in AnyIndex
            from reach in Gen.Elements(16, 64, int.MaxValue)
            select new RecordEdit(record => [edit(record, place % (Math.Min(record.Length, reach) + 1))]),
            separator
        );

    private static Gen<InputEdit> OfOneRecord(Gen<RecordEdit> edits, byte[] separator) =>
        from edit in edits
        from which in AnyIndex
        select new InputEdit(input =>
        {
            var records = Records.Split(input, separator);
            var index = which % records.Count;
            return Records.Join([.. records[..index], .. edit(records[index]), .. records[(index + 1)..]], separator);
        });

    private static byte[] FlipBit(byte[] record, int at, int bit)
    {
        byte[] flipped = [.. record];
        if (at < flipped.Length)
            flipped[at] ^= (byte)(1 << bit);
        return flipped;
    }

    /// <summary>Each of the input's numbers is as likely as another, wherever it stands.</summary>
    private static byte[] ReplaceNthNumber(byte[] input, int which, byte[] text)
    {
        bool IsDigit(int at) => at >= 0 && char.IsAsciiDigit((char)input[at]);
        var starts = Enumerable.Range(0, input.Length).Where(at => IsDigit(at) && !IsDigit(at - 1)).ToList();
        if (starts.Count == 0)
            return input;
        return ReplaceNumber(input, starts[which % starts.Count], text);
    }

    /// <summary>Replaces the first run of digits at or after <paramref name="from"/>.</summary>
    private static byte[] ReplaceNumber(byte[] bytes, int from, byte[] text)
    {
        var distance = bytes.AsSpan(from).IndexOfAnyInRange((byte)'0', (byte)'9');
        if (distance < 0)
            return bytes;
        var start = from + distance;
        var length = bytes.AsSpan(start).IndexOfAnyExceptInRange((byte)'0', (byte)'9');
        var end = length < 0 ? bytes.Length : start + length;
        return [.. bytes[..start], .. text, .. bytes[end..]];
    }
}
