using System.Text;

namespace Conformance.Apps.Text;

/// <summary>Text as people's editors save it: UTF-8 or UTF-16, with or without a byte order mark, and with any line ends.</summary>
internal static class SavedText
{
    /// <summary>Null for UTF-8. Without a byte order mark, UTF-16 shows by the zero beside its first character.</summary>
    public static Encoding? WideEncodingOf(ReadOnlySpan<byte> start) =>
        start switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => null,
        };

    /// <summary>The text with LF line ends. Bytes that are not UTF-8 are kept as <see cref="WireText"/> keeps them.</summary>
    public static string Decode(ReadOnlySpan<byte> bytes) =>
        (WideEncodingOf(bytes)?.GetString(bytes) ?? WireText.Decode(bytes))
            .TrimStart('\uFEFF')
            .TrimEnd('\x1A')
            .Replace("\r\r\n", "\n", StringComparison.Ordinal)
            .Replace("\r\n", "\n", StringComparison.Ordinal)
            .Replace('\r', '\n');
}
