using System.Text.RegularExpressions;
using Conformance.Apps.Files;
using Conformance.Apps.Programs;

namespace Conformance.Apps.Transfer;

/// <summary>What the begin line says.</summary>
internal sealed record UuHeader(string Name, UnixFileMode Mode, bool IsBase64);

/// <summary>The format of uuencode. An instance reads one file from lines of text.</summary>
internal sealed partial class UuCodec(InputReader input, CancellationToken cancellation)
{
    private const int Row = 45;

    // Some write zero as a space, which mailers and terminals strip from the end of a line.
    private const char Zero = '`';

    private int _number;

    public static async Task EncodeAsync(UuHeader header, Stream input, BlockWriter output, CancellationToken cancellation)
    {
        await output.WriteAsync($"begin{(header.IsBase64 ? "-base64" : "")} {Octal.Digits(header.Mode)} {header.Name}\n");
        await foreach (var row in Blocks.OfAsync(input, Row, cancellation))
        {
            byte[] whole = [.. row, .. new byte[(3 - row.Length % 3) % 3]];
            var sixes = whole
                .Chunk(3)
                .SelectMany(three => (int[])[three[0] >> 2, three[0] << 4 | three[1] >> 4, three[1] << 2 | three[2] >> 6, three[2]]);
            await output.WriteAsync(
                $"{(header.IsBase64 ? Convert.ToBase64String(row) : string.Concat(sixes.Prepend(row.Length).Select(Letter)))}\n"
            );
        }
        await output.WriteAsync(header.IsBase64 ? "====\n" : $"{Zero}\nend\n");
    }

    /// <summary>Passes over whatever comes before the begin line. Only the permissions of its mode count.</summary>
    public async Task<UuHeader> ReadHeaderAsync()
    {
        while (true)
        {
            if (Begin().Match(await LineAsync("there is no begin line")) is { Success: true, Groups: var parts })
            {
                return new UuHeader(
                    parts[3].Value,
                    (UnixFileMode)Convert.ToInt32(parts[2].Value, 8) & Octal.AllPermissions,
                    parts[1].Success
                );
            }
        }
    }

    /// <exception cref="FormatException">The text is damaged or cut short.</exception>
    public async Task DecodeAsync(UuHeader header, BlockWriter output)
    {
        var (usesZero, firstShort, hasEnded) = (false, (int?)null, false);
        while (await RowAsync() is var line && line != (header.IsBase64 ? "====" : "end"))
        {
            if (line == "")
                continue;
            if (header.IsBase64)
            {
                var bytes = new byte[line.Length];
                await output.WriteAsync(Convert.TryFromBase64String(line, bytes, out var count) ? bytes[..count] : throw Damaged());
                continue;
            }
            var length = Value(line[0]);
            var needed = 1 + (length + 2) / 3 * 4;
            // One letter more is a checksum that some encoders add. Only the last row may be shorter than the first.
            if (line.Any(letter => letter is < ' ' or > Zero) || line.Length > needed + 1 || (hasEnded && length > 0))
                throw Damaged();
            (usesZero, hasEnded) = (usesZero || line.Contains(Zero), length == 0);
            firstShort ??= line.Length < 1 + (length * 4 + 2) / 3 ? _number : null;
            var sixes = line.PadRight(needed)[1..needed].Select(Value).Chunk(4);
            await output.WriteAsync([
                .. sixes
                    .SelectMany(four => (int[])[four[0] << 2 | four[1] >> 4, four[1] << 4 | four[2] >> 2, four[2] << 6 | four[3]])
                    .Take(length)
                    .Select(value => (byte)value),
            ]);
        }
        // A short line has lost its trailing spaces, unless this encoder writes none.
        if (usesZero && firstShort is { } number)
            throw new FormatException($"line {number}: characters are missing");
    }

    private static char Letter(int bits) => (bits & 0x3F) == 0 ? Zero : (char)(' ' + (bits & 0x3F));

    private static int Value(char letter) => letter - ' ' & 0x3F;

    private FormatException Damaged() => new($"line {_number}: this is not encoded data");

    /// <summary>Mail and web pages turn spaces into no-break spaces.</summary>
    private async Task<string> RowAsync() =>
        (await LineAsync("the input is cut short: there is no end line")).Replace('\u00A0', ' ').TrimEnd(' ', '\t');

    private async Task<string> LineAsync(string ifEnded)
    {
        _number++;
        return await input.ReadLineAsync(cancellation) ?? throw new FormatException(ifEnded);
    }

    [GeneratedRegex(@"^begin(-base64)?[ \u00A0]+([0-7]{1,6})[ \u00A0]+(.*\S)\s*$")]
    private static partial Regex Begin();
}
