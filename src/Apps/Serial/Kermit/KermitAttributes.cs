using System.Globalization;
using System.Text;
using static Conformance.Apps.Serial.Kermit.KermitPacket;

namespace Conformance.Apps.Serial.Kermit;

/// <summary>What we use of an Attribute packet, which is a row of fields: a letter, a length and a value.</summary>
internal sealed record KermitAttributes(bool? IsText, long? Size)
{
    private const char TypeField = '"';
    private const char SizeField = '1';

    public static KermitAttributes Parse(ReadOnlySpan<byte> fields)
    {
        var attributes = new KermitAttributes(null, null);
        while (fields is [var letter, var length, .. var rest] && FromChar(length) >= 0 && FromChar(length) <= rest.Length)
        {
            var value = rest[..FromChar(length)];
            if (letter == TypeField && !value.IsEmpty)
                attributes = attributes with { IsText = value[0] == 'A' };
            else if (letter == SizeField && long.TryParse(value, NumberStyles.None, CultureInfo.InvariantCulture, out var size))
                attributes = attributes with { Size = size };
            fields = rest[value.Length..];
        }

        return attributes;
    }

    /// <summary>The type is text with CR LF, or 8-bit binary.</summary>
    public byte[] ToFields() => [.. Field(TypeField, IsText == true ? "AMJ" : "B8"), .. Field(SizeField, $"{Size}")];

    private static byte[] Field(char letter, string value) => [(byte)letter, ToChar(value.Length), .. Encoding.ASCII.GetBytes(value)];
}
