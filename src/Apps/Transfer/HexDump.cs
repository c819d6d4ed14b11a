using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Conformance.Apps.Programs;

namespace Conformance.Apps.Transfer;

/// <summary>hd, and hd -r, which also reads what the manuals' hexdump command writes.</summary>
internal static partial class HexDump
{
    private const int Row = 16,
        HexWidth = 3 * Row + 1;

    public static Manual Manual { get; } = new(
        "hd [-r] [file]",
        [new("-r", "Turn a dump back into the bytes that it shows.")]
    );

    public static async Task<int> RunAsync(string _, IReadOnlyList<string> arguments, Process process, CancellationToken cancellation)
    {
        var options = new Getopt(arguments, Manual.Letters);
        await using var file =
            options.Operands.Count <= 1
                ? process.Open(options.Operands.FirstOrDefault("-"))
                : throw new UsageException($"usage: {Manual.Usage}");
        var output = new BlockWriter(process.Output, cancellation);
        await (
            options.Has('r')
                ? RestoreAsync(new InputReader(file ?? process.Input), output, cancellation)
                : DumpAsync(file ?? process.Input, output, cancellation)
        );
        await output.FlushAsync();
        return 0;
    }

    /// <summary>Rows that repeat become one star, except the last, without which the length would be lost.</summary>
    public static async Task DumpAsync(Stream input, BlockWriter output, CancellationToken cancellation)
    {
        var (offset, repeats, last) = (0L, 0L, Array.Empty<byte>());
        await foreach (var row in Blocks.OfAsync(input, Row, cancellation))
        {
            if (row.AsSpan().SequenceEqual(last))
            {
                repeats++;
            }
            else
            {
                await output.WriteAsync((repeats > 0 ? "*\n" : "") + Format(offset, row));
                (repeats, last) = (0, row);
            }
            offset += Row;
        }
        if (repeats > 0)
            await output.WriteAsync((repeats > 1 ? "*\n" : "") + Format(offset - Row, last));
    }

    /// <summary>Lines that are no part of a dump, such as a prompt that was pasted with it, are passed over.</summary>
    /// <exception cref="FormatException">A row is damaged or missing.</exception>
    public static async Task RestoreAsync(InputReader input, BlockWriter output, CancellationToken cancellation)
    {
        var (offset, number, last, isRepeating, hasText) = (0L, 0, Array.Empty<byte>(), false, false);
        // Mail and web pages turn spaces into no-break spaces.
        while ((await input.ReadLineAsync(cancellation))?.Replace('\u00A0', ' ') is { } line)
        {
            (number, isRepeating, hasText) = (
                number + 1,
                isRepeating || (line.Trim() == "*" && last.Length == Row),
                hasText || line.Trim() != ""
            );
            if (Start().Match(line) is not { Success: true } start)
            {
                if (!input.HadLineEnd && last.Length > 0 && line.Trim() is [_, ..] rest && rest.All(char.IsAsciiHexDigit))
                    throw new FormatException($"line {number}: the row is cut short");
                continue;
            }
            var at = long.Parse(start.Groups[1].Value, NumberStyles.HexNumber, CultureInfo.InvariantCulture);
            for (; isRepeating && offset + Row <= at; offset += Row)
                await output.WriteAsync(last);
            if (at != offset)
                throw new FormatException($"line {number}: the row is for offset {at:x6}, and the one for {offset:x6} is missing");
            last = Parse(line[start.Length..]) ?? throw new FormatException($"line {number}: the row is damaged or cut short");
            await output.WriteAsync(last);
            (offset, isRepeating) = (offset + last.Length, false);
        }
        if (isRepeating)
            throw new FormatException("the dump ends in *, so the length is lost; make it with hexdump -v");
        if (hasText && offset == 0)
            throw new FormatException("there is no dump in the input");
    }

    private static string Format(long offset, byte[] row)
    {
        var hex = string.Concat(row.Select((value, i) => $"{(i == Row / 2 ? " " : "")} {value:x2}"));
        return $"{offset:x6}:{hex,-HexWidth}  {Letters(row)}\n";
    }

    private static string Letters(byte[] row) =>
        Encoding.ASCII.GetString(Array.ConvertAll(row, value => value is >= 0x20 and < 0x7F ? value : (byte)'.'));

    /// <summary>By columns, because the letters beside a short row may look like hex. They also show whether the line is whole.</summary>
    private static byte[]? Parse(string text)
    {
        var match = Bytes().Match(text[..Math.Min(text.Length, HexWidth)]);
        var row = Convert.FromHexString(match.Value.Replace(" ", "", StringComparison.Ordinal));
        var letters = text.Length > HexWidth ? text[HexWidth..].Trim() : "";
        // Spaces leave no letters, and then the last row could have been cut anywhere; a full one cannot.
        return row.Length is > 0 and <= Row && letters.Length >= Letters(row).Trim().Length ? row : null;
    }

    [GeneratedRegex("^[ \t]*([0-9a-fA-F]{6,8}):")]
    private static partial Regex Start();

    [GeneratedRegex("^( {1,2}[0-9a-fA-F]{2})+ *$")]
    private static partial Regex Bytes();
}
