using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Conformance.Stack.Wire;

/// <summary>
/// The Internet checksum (RFC 1071), of at most 65,535 bytes. Over bytes that hold their own correct checksum it is zero.
/// </summary>
internal static class Checksum
{
    public static ushort Of(ReadOnlySpan<byte> bytes) => OfSum(Sum(bytes));

    /// <summary>The checksum of a TCP segment or a UDP datagram with its pseudo-header (RFC 9293 section 3.1).</summary>
    public static ushort Of(Ipv4Address source, Ipv4Address destination, IpProtocol protocol, ReadOnlySpan<byte> bytes) =>
        OfSum(SumOfPseudoHeader(source, destination, protocol, bytes.Length) + Sum(bytes));

    /// <summary>
    /// The checksum of a packet whose parts have been added up. A part is a <see cref="Sum"/> or the value of a field of 16 or 32 bits.
    /// A writer adds its fields like this, because reading back what it has just written stalls the processor.
    /// </summary>
    public static ushort OfSum(ulong sum) => (ushort)~Fold(sum);

    public static ulong SumOfPseudoHeader(Ipv4Address source, Ipv4Address destination, IpProtocol protocol, int length) =>
        (ulong)source.Value + destination.Value + (byte)protocol + (uint)length;

    /// <summary>Adds up a part of a packet that starts at an even offset.</summary>
    public static ushort Sum(ReadOnlySpan<byte> bytes)
    {
        // The sum does not depend on byte order, so native words are added and the result is swapped once.
        var pairs = bytes[..(bytes.Length & ~1)];
        var sum = Vector128.IsHardwareAccelerated && pairs.Length >= Vector512<byte>.Count ? SumOfVectors(pairs) : SumOfWords(pairs);
        if (pairs.Length < bytes.Length)
            sum += (uint)bytes[^1] << (BitConverter.IsLittleEndian ? 0 : 8);
        return BitConverter.IsLittleEndian ? BinaryPrimitives.ReverseEndianness(Fold(sum)) : Fold(sum);
    }

    private static ulong SumOfWords(ReadOnlySpan<byte> pairs)
    {
        ulong sum = 0;
        foreach (var word in MemoryMarshal.Cast<byte, uint>(pairs))
            sum += word;
        if ((pairs.Length & 2) != 0)
            sum += MemoryMarshal.Read<ushort>(pairs[^2..]);
        return sum;
    }

    /// <summary>Where the processor's vectors are narrower, the runtime uses two or four for each.</summary>
    private static ulong SumOfVectors(ReadOnlySpan<byte> pairs)
    {
        // What does not fill a vector is taken from the last 64 bytes, without those that the loop will add.
        var size = Vector512<byte>.Count;
        var added = Vector512.Create((byte)(size - (pairs.Length & (size - 1))));
        var whole = (Vector512.Create(pairs[^size..]) & Vector512.GreaterThanOrEqual(Vector512<byte>.Indices, added)).AsUInt32();
        var high = whole >>> 16;

        // Two at a time, so that fewer additions wait for the one before.
        var vectors = MemoryMarshal.Cast<byte, Vector512<uint>>(pairs);
        for (; vectors.Length >= 2; vectors = vectors[2..])
        {
            var first = vectors[0];
            var second = vectors[1];
            whole += first + second;
            high += (first >>> 16) + (second >>> 16);
        }

        if (vectors is [var last])
        {
            whole += last;
            high += last >>> 16;
        }

        // Whole lanes overflow, but 32,768 halves cannot. So taking the high halves away leaves the exact sum of the low ones.
        var low = whole - (high << 16);
        return Vector512.Sum(low + high);
    }

    private static ushort Fold(ulong sum)
    {
        // Adding a number to itself with its halves swapped leaves their sum, with its carry, in the high half.
        var word = (uint)((sum + ulong.RotateLeft(sum, 32)) >> 32);
        return (ushort)((word + uint.RotateLeft(word, 16)) >> 16);
    }
}
