namespace Conformance.Stack.Wire;

/// <summary>An ARP request or reply for IPv4 over Ethernet (RFC 826).</summary>
internal readonly record struct ArpPacket(
    bool IsRequest,
    MacAddress SenderMac,
    Ipv4Address Sender,
    MacAddress TargetMac,
    Ipv4Address Target
)
{
    public const int Length = 28;

    /// <summary>Hardware type, protocol type, their address lengths, and the high byte of the operation.</summary>
    private static ReadOnlySpan<byte> Preamble => [0, 1, 8, 0, 6, 4, 0];

    public static bool TryRead(ReadOnlySpan<byte> bytes, out ArpPacket packet)
    {
        packet = default;
        if (bytes.Length < Length || !bytes.StartsWith(Preamble) || bytes[7] is not (1 or 2))
            return false;
        packet = new(
            bytes[7] == 1,
            MacAddress.Read(bytes[8..]),
            Ipv4Address.Read(bytes[14..]),
            MacAddress.Read(bytes[18..]),
            Ipv4Address.Read(bytes[24..])
        );
        return true;
    }

    public void Write(Span<byte> bytes)
    {
        Preamble.CopyTo(bytes);
        bytes[7] = (byte)(IsRequest ? 1 : 2);
        SenderMac.Write(bytes[8..]);
        Sender.Write(bytes[14..]);
        TargetMac.Write(bytes[18..]);
        Target.Write(bytes[24..]);
    }
}
