using System.Buffers;
using System.Globalization;
using System.Text;

namespace Conformance.Apps.Text;

/// <summary>
/// Any bytes as a string and back, without loss. UTF-8 is decoded, and any other byte 0xNN becomes the lone surrogate U+DCNN.
/// </summary>
internal static class WireText
{
    private const int RawBase = 0xDC00;

    public static char Raw(byte value) => value < 0x80 ? (char)value : (char)(RawBase + value);

    /// <summary>Where the first byte is that was not UTF-8, or -1.</summary>
    public static int IndexOfRaw(string text)
    {
        for (var i = 0; i < text.Length; i += char.IsHighSurrogate(text[i]) ? 2 : 1)
        {
            if (char.IsLowSurrogate(text[i]))
                return i;
        }
        return -1;
    }

    /// <summary>Reads the bytes that were not UTF-8 as Latin-1, for a place that takes only text.</summary>
    public static string WithoutRaw(string text) => IndexOfRaw(text) < 0 ? text : Encoding.Latin1.GetString(Encode(text));

    public static string Decode(ReadOnlySpan<byte> bytes)
    {
        if (System.Text.Unicode.Utf8.IsValid(bytes))
            return Encoding.UTF8.GetString(bytes);
        var text = new StringBuilder(bytes.Length);
        Span<char> pair = stackalloc char[2];
        while (!bytes.IsEmpty)
        {
            var valid = Rune.DecodeFromUtf8(bytes, out var rune, out var length) == OperationStatus.Done;
            text.Append(valid ? pair[..rune.EncodeToUtf16(pair)] : [Raw(bytes[0])]);
            bytes = bytes[(valid ? length : 1)..];
        }

        return text.ToString();
    }

    public static byte[] Encode(ReadOnlySpan<char> text)
    {
        var bytes = new ArrayBufferWriter<byte>(text.Length + 4);
        for (int length; !text.IsEmpty; text = text[length..])
        {
            if (Rune.DecodeFromUtf16(text, out var rune, out length) == OperationStatus.Done)
                bytes.Advance(rune.EncodeToUtf8(bytes.GetSpan(4)));
            else
                bytes.Write([(byte)text[0]]);
        }

        return bytes.WrittenSpan.ToArray();
    }

    /// <summary>Escapes all that a terminal, XML or a reader's eye could take for something other than text.</summary>
    public static string Printable(ReadOnlySpan<char> text)
    {
        var result = new StringBuilder(text.Length);
        for (int length; !text.IsEmpty; text = text[length..])
        {
            var valid = Rune.DecodeFromUtf16(text, out var rune, out length) == OperationStatus.Done;
            if (valid && IsVisible(rune))
            {
                result.Append(text[..length]);
            }
            else if (text[0] is '\r' or '\n' or '\t')
            {
                result.Append(
                    text[0] switch
                    {
                        '\r' => @"\r",
                        '\n' => @"\n",
                        _ => @"\t",
                    }
                );
            }
            else
            {
                Array.ForEach(Encode(text[..length]), value => result.Append(CultureInfo.InvariantCulture, $@"\x{value:X2}"));
            }
        }

        return result.ToString();
    }

    /// <summary>Reads \r, \n, \t, \0, \xNN, \" and \\. Any other backslash stands for itself.</summary>
    public static string Unescape(string text)
    {
        var result = new StringBuilder(text.Length);
        for (var i = 0; i < text.Length; i++)
        {
            var next = text[i] == '\\' && i + 1 < text.Length ? text[i + 1] : ' ';
            if (
                next == 'x'
                && i + 3 < text.Length
                && byte.TryParse(text.AsSpan(i + 2, 2), NumberStyles.AllowHexSpecifier, null, out var value)
            )
            {
                result.Append(Raw(value));
                i += 3;
            }
            else if ("rnt0\"\\".IndexOf(next, StringComparison.Ordinal) is >= 0 and var index)
            {
                result.Append("\r\n\t\0\"\\"[index]);
                i++;
            }
            else
            {
                result.Append(text[i]);
            }
        }

        // Escaped bytes that together are UTF-8 must compare equal to the character.
        return Decode(Encode(result.ToString()));
    }

    private static bool IsVisible(Rune rune) =>
        Rune.GetUnicodeCategory(rune)
            is not (
                UnicodeCategory.Control
                or UnicodeCategory.Format
                or UnicodeCategory.LineSeparator
                or UnicodeCategory.ParagraphSeparator
                or UnicodeCategory.OtherNotAssigned
            );
}
