using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.InteropServices;

namespace Conformance.Stack.Wire;

/// <summary>
/// The Internet checksum (RFC 1071), of at most 65,535 bytes. Over bytes that hold their own correct checksum it is zero.
/// </summary>
internal static class Checksum
{
    public static ushort Of(ReadOnlySpan<byte> bytes) => (ushort)~Sum(bytes);

    /// <summary>The checksum of a TCP segment or a UDP datagram with its pseudo-header (RFC 9293 section 3.1).</summary>
    public static ushort Of(Ipv4Address source, Ipv4Address destination, IpProtocol protocol, ReadOnlySpan<byte> bytes) =>
        (ushort)~Fold((ulong)source.Value + destination.Value + (byte)protocol + (uint)bytes.Length + Sum(bytes));

    private static ushort Sum(ReadOnlySpan<byte> bytes)
    {
        // The sum does not depend on byte order, so native words are added and the result is swapped once.
        ulong sum = 0;
        if (Vector.IsHardwareAccelerated && bytes.Length >= 2 * Vector<byte>.Count)
        {
            // The low and high halves of each lane are added apart. 32,768 of them cannot overflow 32 bits.
            var (low, high, mask) = (Vector<uint>.Zero, Vector<uint>.Zero, new Vector<uint>(0xFFFF));
            foreach (var lanes in MemoryMarshal.Cast<byte, Vector<uint>>(bytes))
                (low, high) = (low + (lanes & mask), high + (lanes >>> 16));
            sum = Vector.Sum(low + high);
            bytes = bytes[(bytes.Length & -Vector<byte>.Count)..];
        }

        foreach (var word in MemoryMarshal.Cast<byte, uint>(bytes))
            sum += word;
        for (var i = bytes.Length & ~3; i < bytes.Length; i++)
            sum += (uint)bytes[i] << ((i & 1) == 0 == BitConverter.IsLittleEndian ? 0 : 8);
        return BitConverter.IsLittleEndian ? BinaryPrimitives.ReverseEndianness(Fold(sum)) : Fold(sum);
    }

    private static ushort Fold(ulong sum)
    {
        sum = (sum & 0xFFFF_FFFF) + (sum >> 32);
        sum = (sum & 0xFFFF) + (sum >> 16);
        sum = (sum & 0xFFFF) + (sum >> 16);
        return (ushort)(sum + (sum >> 16));
    }
}
