using System.Buffers.Binary;
using Conformance.Apps.Serial.Common;

namespace Conformance.Apps.Serial.Xmodem;

/// <summary>A block of XMODEM or YMODEM: a start byte, the number and its complement, 128 or 1024 bytes, and a checksum or a CRC.</summary>
internal sealed record XmodemBlock(byte Number, byte[] Data)
{
    public const byte ShortStart = 0x01;
    public const byte LongStart = 0x02;
    public const byte EndOfFile = 0x04;
    public const byte Ack = 0x06;
    public const byte Nak = 0x15;
    public const byte Cancel = 0x18;
    public const byte Padding = 0x1A;

    /// <summary>Takes the place of the first NAK when the receiver wants a CRC.</summary>
    public const byte CrcRequest = (byte)'C';

    public const int ShortLength = 128;
    public const int LongLength = 1024;

    private const int HeaderLength = 3;

    /// <summary>Makes the smallest block that holds the bytes.</summary>
    public static XmodemBlock Holding(byte number, ReadOnlySpan<byte> bytes, byte padding)
    {
        var data = new byte[bytes.Length > ShortLength ? LongLength : ShortLength];
        data.AsSpan().Fill(padding);
        bytes.CopyTo(data);
        return new XmodemBlock(number, data);
    }

    /// <summary>The bytes on the line of a block that begins with <paramref name="start"/>.</summary>
    public static int WireLength(byte start, bool hasCrc) =>
        HeaderLength + (start == LongStart ? LongLength : ShortLength) + (hasCrc ? 2 : 1);

    /// <summary>Null if the bytes are no sound block.</summary>
    public static XmodemBlock? Parse(ReadOnlySpan<byte> bytes, bool hasCrc)
    {
        if (bytes is not [ShortStart or LongStart, ..] || bytes.Length != WireLength(bytes[0], hasCrc))
            return null;
        var block = new XmodemBlock(bytes[1], bytes[HeaderLength..^(hasCrc ? 2 : 1)].ToArray());
        return bytes.SequenceEqual(block.ToBytes(hasCrc)) ? block : null;
    }

    public byte[] ToBytes(bool hasCrc)
    {
        var check = new byte[hasCrc ? 2 : 1];
        if (hasCrc)
            BinaryPrimitives.WriteUInt16BigEndian(check, Crc.Xmodem(Data));
        else
            check[0] = (byte)Data.Sum(value => value);
        return [Data.Length == LongLength ? LongStart : ShortStart, Number, (byte)~Number, .. Data, .. check];
    }
}
