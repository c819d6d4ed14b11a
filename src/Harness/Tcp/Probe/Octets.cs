using System.Buffers.Binary;
using System.Net;

namespace Conformance.Harness.Tcp.Probe;

/// <summary>Network byte order and the Internet checksum. Nothing is shared with our stack, so its mistakes cannot cancel out.</summary>
internal static class Octets
{
    public static byte[] Two(int value) => [(byte)(value >> 8), (byte)value];

    public static byte[] Four(uint value) => [.. Two((int)(value >> 16)), .. Two((int)value)];

    public static ushort Two(ReadOnlySpan<byte> bytes, int at) => BinaryPrimitives.ReadUInt16BigEndian(bytes[at..]);

    public static uint Four(ReadOnlySpan<byte> bytes, int at) => BinaryPrimitives.ReadUInt32BigEndian(bytes[at..]);

    public static uint Of(IPAddress address) => Four(address.GetAddressBytes(), 0);

    public static string Dotted(uint address) => string.Join('.', Four(address));

    public static string Mac(byte[] mac) => string.Join(':', mac.Select(part => Convert.ToHexStringLower([part])));

    /// <summary>Whether one sequence number comes after another, in arithmetic that wraps.</summary>
    public static bool IsAfter(this uint number, uint other) => (int)(number - other) > 0;

    /// <summary>The result is zero for bytes that hold their own correct checksum.</summary>
    public static ushort Checksum(ReadOnlySpan<byte> bytes)
    {
        long sum = 0;
        for (var i = 0; i < bytes.Length; i++)
            sum += i % 2 == 0 ? bytes[i] << 8 : bytes[i];
        while (sum > ushort.MaxValue)
            sum = (sum & ushort.MaxValue) + (sum >> 16);
        return (ushort)~sum;
    }

    /// <summary>Adds zeros up to a multiple of four bytes, because headers are measured in 32-bit words.</summary>
    public static byte[] Padded(IReadOnlyCollection<byte> options) => [.. options, .. new byte[(4 - options.Count % 4) % 4]];

    /// <summary>
    /// The data that both ends send. Each letter follows from its position, with no period, so that bytes in the wrong place show.
    /// There is no line end to make a server act.
    /// </summary>
    public static byte[] Text(long firstPosition, int length) =>
        [.. Enumerable.Range(0, length).Select(i => LetterAt((uint)(firstPosition + i)))];

    private static byte LetterAt(uint position)
    {
        // Multiplying by 2^32 over the golden ratio scatters neighbouring numbers.
        const uint Scatter = 2654435761;
        var mixed = position * Scatter;
        return (byte)('a' + ((mixed ^ mixed >> 15) * Scatter >> 16) % 26);
    }
}
