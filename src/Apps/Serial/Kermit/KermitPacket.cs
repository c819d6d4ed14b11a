using Conformance.Apps.Serial.Common;

namespace Conformance.Apps.Serial.Kermit;

/// <summary>The letter that says what a packet is.</summary>
internal enum PacketType : byte
{
    SendInit = (byte)'S',
    ReceiveInit = (byte)'R',
    File = (byte)'F',
    Attributes = (byte)'A',
    Data = (byte)'D',
    EndOfFile = (byte)'Z',
    EndOfBatch = (byte)'B',
    Ack = (byte)'Y',
    Nak = (byte)'N',
    Error = (byte)'E',
}

/// <summary>A Kermit packet: a mark, a length, a sequence number, a type, data and a block check. All but the mark are printable.</summary>
internal sealed record KermitPacket(PacketType Type, int Sequence, byte[] Data)
{
    public const byte Mark = 0x01;
    public const int SequenceNumbers = 64;

    /// <summary>The largest number that one printable character holds, and so the longest short packet.</summary>
    public const int MaxShortLength = 94;

    /// <summary>A long packet's length is two characters in this base.</summary>
    public const int LengthBase = 95;

    /// <summary>The sequence number and the type, which a short packet's length includes.</summary>
    public const int ShortOverhead = 2;

    public static byte ToChar(int number) => (byte)(number + ' ');

    public static int FromChar(byte letter) => letter - ' ';

    /// <summary>The block check of a type, which is also its length: a 6-bit sum, a 12-bit sum or a 16-bit CRC.</summary>
    public static byte[] CheckOf(ReadOnlySpan<byte> bytes, int checkType)
    {
        if (checkType == 3)
        {
            var crc = Crc.Kermit(bytes);
            return [ToChar(crc >> 12), ToChar((crc >> 6) & 63), ToChar(crc & 63)];
        }

        var sum = 0;
        foreach (var value in bytes)
            sum += value;
        return checkType == 2 ? [ToChar((sum >> 6) & 63), ToChar(sum & 63)] : [ToChar((sum + ((sum >> 6) & 3)) & 63)];
    }

    public byte[] ToBytes(int checkType)
    {
        var length = Data.Length + checkType;
        byte[] header = [ToChar(length + ShortOverhead), ToChar(Sequence), (byte)Type];
        if (length + ShortOverhead > MaxShortLength)
        {
            // A length of zero announces a long packet, whose header has a check of its own.
            header = [ToChar(0), ToChar(Sequence), (byte)Type, ToChar(length / LengthBase), ToChar(length % LengthBase)];
            header = [.. header, .. CheckOf(header, 1)];
        }

        return [Mark, .. header, .. Data, .. CheckOf([.. header, .. Data], checkType)];
    }
}
