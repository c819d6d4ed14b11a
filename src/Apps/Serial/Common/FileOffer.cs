using System.Globalization;
using System.Text;
using Conformance.Apps.Files;
using Conformance.Apps.Text;

namespace Conformance.Apps.Serial.Common;

/// <summary>What a sender says of a file before it sends it. Only the name is always there.</summary>
internal sealed record FileOffer(string Name)
{
    // Unix marks a regular file with this bit, and receivers take it to mean that the sender is Unix.
    private const int RegularFile = 0x8000;
    private const int MaxOctalDigits = 12;

    public long? Size { get; init; }

    public DateTimeOffset? Modified { get; init; }

    public UnixFileMode? Mode { get; init; }

    /// <summary>Reads the header that YMODEM and ZMODEM share: the name, a NUL, and then the size, time and mode.</summary>
    public static FileOffer Parse(ReadOnlySpan<byte> header)
    {
        var name = UpToNul(header);
        var facts = UpToNul(header[Math.Min(name.Length + 1, header.Length)..]);
        var fields = Encoding.Latin1.GetString(facts).Split(' ', StringSplitOptions.RemoveEmptyEntries);
        var hasSize = long.TryParse(fields.ElementAtOrDefault(0), NumberStyles.None, CultureInfo.InvariantCulture, out var size);
        // A time or a mode of zero means that the sender does not know it.
        var seconds = ReadOctal(fields.ElementAtOrDefault(1));
        var mode = (UnixFileMode)ReadOctal(fields.ElementAtOrDefault(2)) & Octal.AllPermissions;
        return new FileOffer(WireText.Decode(name))
        {
            Size = hasSize ? size : null,
            Modified = seconds > 0 ? DateTimeOffset.FromUnixTimeSeconds(seconds) : null,
            Mode = mode == UnixFileMode.None ? null : mode,
        };
    }

    public byte[] ToHeader()
    {
        var seconds = Convert.ToString(Math.Max(0, Modified?.ToUnixTimeSeconds() ?? 0), 8);
        var mode = Convert.ToString(RegularFile | (int)((Mode ?? FileSystemExtensions.FileMode) & Octal.AllPermissions), 8);
        return WireText.Encode($"{Name}\0{Size} {seconds} {mode}\0");
    }

    private static ReadOnlySpan<byte> UpToNul(ReadOnlySpan<byte> bytes) =>
        bytes.IndexOf((byte)0) is >= 0 and var end ? bytes[..end] : bytes;

    private static long ReadOctal(string? text) =>
        text is { Length: <= MaxOctalDigits } && text.All(digit => digit is >= '0' and <= '7') ? Convert.ToInt64(text, 8) : 0;
}
