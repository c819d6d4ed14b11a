using Conformance.Stack.Simulation;
using Conformance.Stack.Wire;

namespace Conformance.Stack.Ip;

/// <summary>Finds neighbours' Ethernet addresses (RFC 826), holding a few frames while it asks.</summary>
internal sealed class ArpResolver(Simulator simulator, IEthernetPort port, Ipv4Address own, IpSettings settings, Counters counters)
{
    // Enough for the fragments of the largest datagram.
    private const int MaxHeldFrames = 48,
        MaxRequests = 3;

    private readonly OrderedDictionary<Ipv4Address, Neighbour> _neighbours = [];
    private Neighbour? _lastUsed;

    public IEnumerable<(Ipv4Address Address, MacAddress Mac)> Entries =>
        _neighbours.Values.Where(neighbour => neighbour.Mac is not null).Select(neighbour => (neighbour.Address, neighbour.Mac!.Value));

    /// <summary>Fills in the Ethernet header of an IP frame and sends it, now or once the address is known.</summary>
    public void Send(Ipv4Address nextHop, Span<byte> frame)
    {
        var neighbour = _lastUsed?.Address == nextHop ? _lastUsed : _lastUsed = _neighbours.GetValueOrDefault(nextHop) ?? Add(nextHop);
        if (neighbour.Mac is { } mac)
            Transmit(mac, EtherType.Ipv4, frame);
        else if (neighbour.Held.Count < MaxHeldFrames)
            neighbour.Held.Enqueue(frame.ToArray());
        else
            counters[Counter.IpDropped]++;
        if (simulator.Now >= neighbour.StaleAt && !neighbour.Retry.IsSet)
            Ask(neighbour);
    }

    /// <summary>Tells the neighbours that know our IP address which Ethernet address it has now.</summary>
    public void Announce() => Transmit(MacAddress.Broadcast, new ArpPacket(false, port.Address, own, MacAddress.Broadcast, own));

    /// <summary>A transport's advice that nothing gets through, so the address is asked for again at its next use.</summary>
    public void Doubt(Ipv4Address nextHop) => _neighbours.GetValueOrDefault(nextHop)?.StaleAt = TimeSpan.Zero;

    public void Receive(in ArpPacket packet)
    {
        counters[packet.IsRequest ? Counter.ArpRequestsReceived : Counter.ArpRepliesReceived]++;
        var forUs = packet.Target == own;
        if (packet.Sender == own || packet.SenderMac.IsGroup)
            return;
        if (_neighbours.TryGetValue(packet.Sender, out var neighbour) || (forUs && packet.Sender != default))
        {
            neighbour ??= Add(packet.Sender);
            (neighbour.Mac, neighbour.StaleAt, neighbour.Requests) = (packet.SenderMac, simulator.Now + settings.ArpLifetime, 0);
            neighbour.Retry.Cancel();
            while (neighbour.Held.TryDequeue(out var frame))
                Transmit(packet.SenderMac, EtherType.Ipv4, frame);
        }

        if (forUs && packet.IsRequest)
            Transmit(packet.SenderMac, new ArpPacket(false, port.Address, own, packet.SenderMac, packet.Sender));
    }

    public void Transmit(MacAddress destination, EtherType type, Span<byte> frame)
    {
        new EthernetHeader(destination, port.Address, type).Write(frame);
        counters[Counter.FramesSent]++;
        port.Transmit(frame);
    }

    private Neighbour Add(Ipv4Address address)
    {
        if (_neighbours.Count == settings.ArpCacheSize)
            Remove(_neighbours.GetAt(0).Value);
        counters[Counter.ArpCacheAdds]++;
        return _neighbours[address] = new Neighbour(address, simulator, Ask);
    }

    private void Remove(Neighbour neighbour)
    {
        counters[Counter.IpDropped] += neighbour.Held.Count;
        neighbour.Retry.Cancel();
        _neighbours.Remove(neighbour.Address);
        _lastUsed = null;
    }

    private void Ask(Neighbour neighbour)
    {
        if (neighbour.Requests++ == MaxRequests)
        {
            Remove(neighbour);
            return;
        }

        // RFC 1122 section 2.3.2.1: at most one request a second for each address.
        neighbour.Retry.SetAfter(TimeSpan.FromSeconds(1));
        Transmit(MacAddress.Broadcast, new ArpPacket(true, port.Address, own, default, neighbour.Address));
    }

    private void Transmit(MacAddress destination, in ArpPacket packet)
    {
        Span<byte> frame = stackalloc byte[EthernetHeader.MinimumFrame];
        packet.Write(frame[EthernetHeader.Length..]);
        counters[packet.IsRequest ? Counter.ArpRequestsSent : Counter.ArpRepliesSent]++;
        Transmit(destination, EtherType.Arp, frame);
    }

    private sealed class Neighbour
    {
        public Neighbour(Ipv4Address address, Simulator simulator, Action<Neighbour> ask) =>
            (Address, Retry) = (address, new Alarm(simulator, () => ask(this)));

        public Ipv4Address Address { get; }

        public Alarm Retry { get; }

        public MacAddress? Mac { get; set; }

        public TimeSpan StaleAt { get; set; }

        public int Requests { get; set; }

        public Queue<byte[]> Held { get; } = new();
    }
}
