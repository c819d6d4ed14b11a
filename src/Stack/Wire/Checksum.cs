using System.Buffers.Binary;
using System.Runtime.InteropServices;

namespace Conformance.Stack.Wire;

/// <summary>The Internet checksum (RFC 1071). Over bytes that hold their own correct checksum it is zero.</summary>
internal static class Checksum
{
    public static ushort Of(ReadOnlySpan<byte> bytes) => (ushort)~Sum(bytes);

    /// <summary>The checksum of a TCP segment with its pseudo-header (RFC 9293 section 3.1).</summary>
    public static ushort Of(Ipv4Address source, Ipv4Address destination, IpProtocol protocol, ReadOnlySpan<byte> bytes) =>
        (ushort)~Fold((ulong)source.Value + destination.Value + (byte)protocol + (uint)bytes.Length + Sum(bytes));

    private static ushort Sum(ReadOnlySpan<byte> bytes)
    {
        // The sum does not depend on byte order, so native words are added and the result is swapped once.
        ulong sum = 0;
        foreach (var word in MemoryMarshal.Cast<byte, uint>(bytes))
            sum += word;
        Span<byte> tail = stackalloc byte[sizeof(uint)];
        bytes[(bytes.Length & ~3)..].CopyTo(tail);
        var folded = Fold(sum + MemoryMarshal.Read<uint>(tail));
        return BitConverter.IsLittleEndian ? BinaryPrimitives.ReverseEndianness(folded) : folded;
    }

    private static ushort Fold(ulong sum)
    {
        while (sum > 0xFFFF)
            sum = (sum & 0xFFFF) + (sum >> 16);
        return (ushort)sum;
    }
}
