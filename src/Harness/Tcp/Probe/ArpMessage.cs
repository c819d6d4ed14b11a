namespace Conformance.Harness.Tcp.Probe;

/// <summary>An ARP packet for IPv4 over Ethernet (RFC 826).</summary>
internal sealed record ArpMessage(int Operation, byte[] SenderMac, uint Sender, byte[] TargetMac, uint Target)
{
    public const int Request = 1;
    public const int Reply = 2;
    private const int Length = 28;

    // The hardware type, the protocol type and the lengths of their addresses.
    private static readonly byte[] ForIpv4 = [0, 1, 8, 0, 6, 4];

    public static ArpMessage? Parse(ReadOnlySpan<byte> body)
    {
        if (body.Length < Length || !body.StartsWith(ForIpv4))
            return null;
        return new ArpMessage(Octets.Two(body, 6), [.. body[8..14]], Octets.Four(body, 14), [.. body[18..24]], Octets.Four(body, 24));
    }

    public byte[] ToBytes() =>
        [.. ForIpv4, .. Octets.Two(Operation), .. SenderMac, .. Octets.Four(Sender), .. TargetMac, .. Octets.Four(Target)];

    public override string ToString() =>
        Operation == Request
            ? $"ARP request for {Octets.Dotted(Target)} from {Octets.Dotted(Sender)}"
            : $"ARP reply to {Octets.Dotted(Target)}: {Octets.Dotted(Sender)} is at {Octets.Mac(SenderMac)}";
}
