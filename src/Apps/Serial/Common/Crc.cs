namespace Conformance.Apps.Serial.Common;

/// <summary>The cyclic redundancy checks of the serial protocols.</summary>
internal static class Crc
{
    /// <summary>XMODEM's and ZMODEM's 16 bits: the CCITT polynomial, highest bit first, starting from zero.</summary>
    public static ushort Xmodem(ReadOnlySpan<byte> bytes)
    {
        var crc = 0;
        foreach (var value in bytes)
        {
            crc ^= value << 8;
            for (var bit = 0; bit < 8; bit++)
                crc = (crc & 0x8000) == 0 ? crc << 1 : (crc << 1) ^ 0x1021;
        }

        return (ushort)crc;
    }

    /// <summary>Kermit's: the same polynomial, lowest bit first.</summary>
    public static ushort Kermit(ReadOnlySpan<byte> bytes) => (ushort)LowestBitFirst(bytes, 0, 0x8408);

    /// <summary>ZMODEM's 32 bits, which are Ethernet's. <paramref name="before"/> is the result for the bytes that came earlier.</summary>
    public static uint Zmodem(ReadOnlySpan<byte> bytes, uint before = 0) => ~LowestBitFirst(bytes, ~before, 0xEDB88320);

    /// <summary>The 32-bit CRC of a file's first bytes.</summary>
    public static uint OfStart(Stream file, long length)
    {
        var block = new byte[64 * 1024];
        uint crc = 0;
        file.Position = 0;
        while (length > 0 && file.Read(block, 0, (int)Math.Min(length, block.Length)) is > 0 and var count)
        {
            crc = Zmodem(block.AsSpan(0, count), crc);
            length -= count;
        }

        return crc;
    }

    private static uint LowestBitFirst(ReadOnlySpan<byte> bytes, uint crc, uint polynomial)
    {
        foreach (var value in bytes)
        {
            crc ^= value;
            for (var bit = 0; bit < 8; bit++)
                crc = (crc >> 1) ^ (polynomial * (crc & 1));
        }

        return crc;
    }
}
