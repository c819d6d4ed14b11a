using System.Text;
using Conformance.Apps.Serial.Common;

namespace Conformance.Apps.Serial.Zmodem;

/// <summary>Turns ZMODEM's headers and subpackets into bytes for the line.</summary>
internal sealed class FrameWriter
{
    /// <summary>ZPAD, which starts a header.</summary>
    public const byte Pad = (byte)'*';

    /// <summary>ZDLE. It is also CAN, five of which cancel the transfer.</summary>
    public const byte Escape = 0x18;

    /// <summary>Is flipped in a byte that follows <see cref="Escape"/>.</summary>
    public const byte EscapeBit = 0x40;

    public const byte Xon = 0x11;
    public const byte Xoff = 0x13;
    public const byte BinaryWith16 = (byte)'A';
    public const byte Hex = (byte)'B';
    public const byte BinaryWith32 = (byte)'C';

    private const byte DataLinkEscape = 0x10;

    public bool HasCrc32 { get; set; }

    public bool EscapesAllControls { get; set; }

    /// <summary>The form that gets through any line.</summary>
    public static byte[] HexHeader(ZmodemHeader header)
    {
        var bytes = header.ToBytes();
        var digits = Encoding.ASCII.GetBytes(Convert.ToHexStringLower([.. bytes, .. CheckOf(bytes, hasCrc32: false)]));
        // XON frees a sender that noise has stopped. It is left out where it would spoil real flow control or reach a shell.
        byte[] release = header.Type is FrameType.Ack or FrameType.Finish ? [] : [Xon];
        return [Pad, Pad, Escape, Hex, .. digits, (byte)'\r', (byte)'\n' | 0x80, .. release];
    }

    /// <summary>The 16-bit CRC goes highest byte first, and the 32-bit one lowest byte first.</summary>
    public static byte[] CheckOf(ReadOnlySpan<byte> bytes, bool hasCrc32)
    {
        var crc = hasCrc32 ? Crc.Zmodem(bytes) : Crc.Xmodem(bytes);
        return hasCrc32 ? [(byte)crc, (byte)(crc >> 8), (byte)(crc >> 16), (byte)(crc >> 24)] : [(byte)(crc >> 8), (byte)crc];
    }

    public byte[] Header(ZmodemHeader header)
    {
        var bytes = header.ToBytes();
        return [Pad, Escape, HasCrc32 ? BinaryWith32 : BinaryWith16, .. Escaped([.. bytes, .. CheckOf(bytes, HasCrc32)])];
    }

    public byte[] Subpacket(ReadOnlySpan<byte> data, SubpacketEnd end)
    {
        byte[] release = end == SubpacketEnd.Wait ? [Xon] : [];
        return [.. Escaped(data), Escape, (byte)end, .. Escaped(CheckOf([.. data, (byte)end], HasCrc32)), .. release];
    }

    private List<byte> Escaped(ReadOnlySpan<byte> bytes)
    {
        var escaped = new List<byte>(bytes.Length + bytes.Length / 16);
        var previous = 0;
        foreach (var value in bytes)
        {
            // Networks act on these with either parity, and some take CR @ CR for a command of their own.
            var letter = value & 0x7F;
            var isSpecial = value == Escape || letter is DataLinkEscape or Xon or Xoff || (letter == '\r' && previous == '@');
            if (isSpecial || (EscapesAllControls && letter < ' '))
                escaped.AddRange(Escape, (byte)(value ^ EscapeBit));
            else
                escaped.Add(value);
            previous = letter;
        }

        return escaped;
    }
}
