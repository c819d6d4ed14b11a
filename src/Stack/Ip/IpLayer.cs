using Conformance.Stack.Simulation;
using Conformance.Stack.Wire;

namespace Conformance.Stack.Ip;

internal delegate void PacketHandler(in Ipv4Header header, ReadOnlySpan<byte> payload);

/// <summary>IPv4 for one address on one Ethernet segment.</summary>
internal sealed class IpLayer
{
    private const int PayloadOffset = EthernetHeader.Length + Ipv4Header.Length;

    private readonly IEthernetPort _port;
    private readonly ArpResolver _arp;
    private readonly PacketHandler?[] _handlers = new PacketHandler?[256];
    private readonly byte[] _frame = new byte[EthernetHeader.Length + EthernetHeader.Mtu];
    private ushort _identification;

    public IpLayer(Simulator simulator, IEthernetPort port, Ipv4Address address)
    {
        (_port, Address) = (port, address);
        _arp = new ArpResolver(simulator, port, address);
        port.Receiver = Receive;
    }

    public Ipv4Address Address { get; }

    /// <summary>Where a protocol builds the payload that it then passes to <see cref="Send"/> by length.</summary>
    public Span<byte> Payload => _frame.AsSpan(PayloadOffset);

    public void Register(IpProtocol protocol, PacketHandler handler) => _handlers[(byte)protocol] = handler;

    public void Send(Ipv4Address destination, IpProtocol protocol, int payloadLength)
    {
        var length = PayloadOffset + payloadLength;
        var frame = _frame.AsSpan(0, Math.Max(length, EthernetHeader.MinimumFrame));
        frame[length..].Clear();
        new Ipv4Header(Address, destination, protocol) { Identification = _identification++ }.Write(frame[EthernetHeader.Length..length]);
        _arp.Send(destination, frame);
    }

    private void Receive(ReadOnlySpan<byte> frame)
    {
        if (!EthernetHeader.TryRead(frame, out var ethernet))
            return;
        if (ethernet.Destination != _port.Address && ethernet.Destination != MacAddress.Broadcast)
            return;

        var body = frame[EthernetHeader.Length..];
        if (ethernet.Type == EtherType.Arp && ArpPacket.TryRead(body, out var arp))
        {
            _arp.Receive(arp);
        }
        else if (ethernet.Type == EtherType.Ipv4 && Ipv4Header.TryRead(body, out var ip, out var payload)
            && ip.Destination == Address && !ip.IsFragment)
        {
            _handlers[(byte)ip.Protocol]?.Invoke(ip, payload);
        }
    }
}
