using Conformance.Apps.Serial.Common;
using static Conformance.Apps.Serial.Kermit.KermitPacket;

namespace Conformance.Apps.Serial.Kermit;

/// <summary>How Kermit writes any bytes as printable characters.</summary>
/// <param name="Control">Comes before a control character, which is made printable, and before a prefix that is meant as itself.</param>
/// <param name="EighthBit">Stands for the eighth bit of the next character, if that has been agreed.</param>
/// <param name="Repeat">Comes before a count and the character to repeat, if that has been agreed.</param>
internal sealed record Prefixing(byte Control, byte? EighthBit = null, byte? Repeat = null)
{
    private const int ControlBit = 0x40;
    private const int Delete = 0x7F;

    // A count takes two characters, so it pays from here on.
    private const int LeastRun = 3;

    /// <summary>Encodes as many of the bytes as fit in <paramref name="room"/> characters.</summary>
    public byte[] Encode(ReadOnlySpan<byte> bytes, int room, out int taken)
    {
        var encoded = new List<byte>();
        taken = 0;
        while (taken < bytes.Length)
        {
            var before = encoded.Count;
            var ahead = bytes[taken..Math.Min(bytes.Length, taken + MaxShortLength)];
            var run = ahead.IndexOfAnyExcept(ahead[0]) is >= 0 and var other ? other : ahead.Length;
            if (Repeat is { } repeat && run >= LeastRun)
                encoded.AddRange(repeat, ToChar(run));
            else
                run = 1;
            Append(encoded, ahead[0]);
            if (encoded.Count > room)
                return [.. encoded[..before]];
            taken += run;
        }

        return [.. encoded];
    }

    /// <exception cref="TransferException">The characters end in the middle of a sequence, or have a count that is none.</exception>
    public byte[] Decode(byte[] encoded)
    {
        var bytes = new List<byte>();
        var at = 0;
        byte Next() => at < encoded.Length ? encoded[at++] : throw new TransferException("a packet ends in the middle of a prefix");
        while (at < encoded.Length)
        {
            var count = 1;
            var highBit = 0;
            var value = Next();
            if (value == Repeat)
            {
                count = FromChar(Next());
                value = count is >= 1 and <= MaxShortLength ? Next() : throw new TransferException("a packet has a bad repeat count");
            }

            if (value == EighthBit)
            {
                highBit = 0x80;
                value = Next();
            }

            if (value == Control)
            {
                value = Next();
                if (IsControl(value ^ ControlBit))
                    value ^= ControlBit;
            }

            bytes.AddRange(Enumerable.Repeat((byte)(value | highBit), count));
        }

        return [.. bytes];
    }

    private static bool IsControl(int value) => (value & 0x7F) is < ' ' or Delete;

    private void Append(List<byte> encoded, byte value)
    {
        var letter = (byte)(value & 0x7F);
        if (EighthBit is { } prefix && value != letter)
        {
            encoded.Add(prefix);
            value = letter;
        }

        if (IsControl(value))
            encoded.AddRange(Control, (byte)(value ^ ControlBit));
        else if (letter == Control || letter == EighthBit || letter == Repeat)
            encoded.AddRange(Control, value);
        else
            encoded.Add(value);
    }
}
