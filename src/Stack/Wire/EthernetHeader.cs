using System.Buffers.Binary;

namespace Conformance.Stack.Wire;

internal enum EtherType : ushort
{
    Ipv4 = 0x0800,
    Arp = 0x0806,
}

/// <summary>An Ethernet II header (RFC 894).</summary>
internal readonly record struct EthernetHeader(MacAddress Destination, MacAddress Source, EtherType Type)
{
    public const int Length = 14;

    /// <summary>The shortest frame, less the check sequence that a card adds.</summary>
    public const int MinimumFrame = 60;

    public const int Mtu = 1500;

    public static bool TryRead(ReadOnlySpan<byte> frame, out EthernetHeader header)
    {
        header =
            frame.Length < Length
                ? default
                : new(MacAddress.Read(frame), MacAddress.Read(frame[6..]), (EtherType)BinaryPrimitives.ReadUInt16BigEndian(frame[12..]));
        return frame.Length >= Length;
    }

    public void Write(Span<byte> frame)
    {
        Destination.Write(frame);
        Source.Write(frame[6..]);
        BinaryPrimitives.WriteUInt16BigEndian(frame[12..], (ushort)Type);
    }
}
