using Conformance.Stack.Simulation;
using Conformance.Stack.Wire;

namespace Conformance.Stack.Ip;

/// <summary>Finds neighbours' Ethernet addresses (RFC 826), holding a few frames while it asks.</summary>
internal sealed class ArpResolver(Simulator simulator, IEthernetPort port, Ipv4Address own)
{
    private const int MaxNeighbours = 1024, MaxHeldFrames = 16, MaxRequests = 3;

    private readonly OrderedDictionary<Ipv4Address, Neighbour> _neighbours = [];

    /// <summary>Fills in the Ethernet header of an IP frame and sends it, now or once the address is known.</summary>
    public void Send(Ipv4Address nextHop, Span<byte> frame)
    {
        var known = _neighbours.TryGetValue(nextHop, out var neighbour);
        neighbour ??= Add(nextHop);
        if (neighbour.Mac is { } mac)
            Transmit(mac, EtherType.Ipv4, frame);
        else if (neighbour.Held.Count < MaxHeldFrames)
            neighbour.Held.Enqueue(frame.ToArray());
        if (!known)
            Ask(nextHop, neighbour, MaxRequests);
    }

    public void Receive(in ArpPacket packet)
    {
        var forUs = packet.Target == own;
        if (_neighbours.TryGetValue(packet.Sender, out var neighbour) || forUs)
        {
            neighbour ??= Add(packet.Sender);
            neighbour.Mac = packet.SenderMac;
            while (neighbour.Held.TryDequeue(out var frame))
                Transmit(packet.SenderMac, EtherType.Ipv4, frame);
        }

        if (forUs && packet.IsRequest)
            Transmit(packet.SenderMac, new ArpPacket(false, port.Address, own, packet.SenderMac, packet.Sender));
    }

    private Neighbour Add(Ipv4Address address)
    {
        if (_neighbours.Count == MaxNeighbours)
            _neighbours.RemoveAt(0);
        return _neighbours[address] = new Neighbour();
    }

    private void Ask(Ipv4Address address, Neighbour neighbour, int requestsLeft)
    {
        if (neighbour.Mac is not null || _neighbours.GetValueOrDefault(address) != neighbour)
            return;
        if (requestsLeft == 0)
        {
            _neighbours.Remove(address);
            return;
        }

        Transmit(MacAddress.Broadcast, new ArpPacket(true, port.Address, own, default, address));
        // RFC 1122 section 2.3.2.1: at most one request a second for each address.
        new Alarm(simulator, () => Ask(address, neighbour, requestsLeft - 1)).SetAfter(TimeSpan.FromSeconds(1));
    }

    private void Transmit(MacAddress destination, in ArpPacket packet)
    {
        Span<byte> frame = stackalloc byte[EthernetHeader.MinimumFrame];
        packet.Write(frame[EthernetHeader.Length..]);
        Transmit(destination, EtherType.Arp, frame);
    }

    private void Transmit(MacAddress destination, EtherType type, Span<byte> frame)
    {
        new EthernetHeader(destination, port.Address, type).Write(frame);
        port.Transmit(frame);
    }

    private sealed class Neighbour
    {
        public MacAddress? Mac { get; set; }

        public Queue<byte[]> Held { get; } = new();
    }
}
