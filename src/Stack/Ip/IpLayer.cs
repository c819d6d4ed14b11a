using System.Buffers;
using Conformance.Stack.Simulation;
using Conformance.Stack.Wire;

namespace Conformance.Stack.Ip;

internal delegate void PacketHandler(in Ipv4Header header, ReadOnlySpan<byte> payload);

/// <summary>IPv4 for a host with one Ethernet address and loopback. It does not forward.</summary>
internal sealed class IpLayer
{
    private const int PayloadOffset = EthernetHeader.Length + Ipv4Header.Length,
        MaxLooped = 1024;

    private readonly IEthernetPort _port;
    private readonly PacketHandler?[] _handlers = new PacketHandler?[256];
    private readonly byte[] _frame = new byte[PayloadOffset + Ipv4Header.MaxPayload];
    private readonly Queue<(Ipv4Header Header, byte[] Buffer, int Length)> _looped = new();
    private readonly Alarm _loop;
    private readonly Ipv4Address? _gateway;
    private readonly uint _hostMask;
    private ushort _identification;

    public IpLayer(Simulator simulator, IEthernetPort port, Ipv4Address address, IpSettings settings)
    {
        (_port, Address, Settings) = (port, address, settings);
        _gateway = settings.Gateway is null ? null : Ipv4Address.From(settings.Gateway);
        _hostMask = (uint)(0xFFFF_FFFFL >> settings.PrefixLength);
        _loop = new Alarm(simulator, DeliverLooped);
        Arp = new ArpResolver(simulator, port, address, settings, Counters);
        Icmp = new IcmpLayer(simulator, this);
        Fragments = new Reassembler(simulator, settings, Counters, (in header, payload) =>
            Icmp.Complain(IcmpType.TimeExceeded, 1, header, payload)
        );
        port.Receiver = Receive;
    }

    public Ipv4Address Address { get; }

    public IpSettings Settings { get; }

    public Counters Counters { get; } = new();

    public ArpResolver Arp { get; }

    public IcmpLayer Icmp { get; }

    public Reassembler Fragments { get; }

    /// <summary>Where a protocol builds the payload that it then passes to <c>Send</c> by length.</summary>
    public Span<byte> Payload => _frame.AsSpan(PayloadOffset);

    // A multiple of eight, as the length of every fragment but the last must be.
    private int FragmentSize => (Settings.Mtu - Ipv4Header.Length) & ~7;

    public void Register(IpProtocol protocol, PacketHandler handler) => _handlers[(byte)protocol] = handler;

    public bool IsOwn(Ipv4Address address) => address == Address || address.IsLoopback;

    public bool IsBroadcast(Ipv4Address address) =>
        address.Value == uint.MaxValue || (_hostMask > 1 && address.Value == (Address.Value | _hostMask));

    /// <summary>Whether an address can be that of one host.</summary>
    public bool IsUnicast(Ipv4Address address) => address.Value >> 24 is > 0 and < 224 && !IsBroadcast(address);

    /// <summary>Our address for talking to <paramref name="destination"/>, or null if there is no route.</summary>
    public Ipv4Address? SourceFor(Ipv4Address destination) =>
        destination.IsLoopback ? Ipv4Address.Loopback
        : IsBroadcast(destination) || NextHop(destination) is not null ? Address
        : null;

    public Ipv4Address? NextHop(Ipv4Address destination) =>
        (destination.Value | _hostMask) == (Address.Value | _hostMask) ? destination : _gateway;

    /// <summary>Sends what is in <see cref="Payload"/>, in fragments if need be.</summary>
    public void Send(Ipv4Header header, int payloadLength) => Send(ref header, payloadLength);

    /// <summary>Completes the header where it is, because copying one that has just been filled in stalls the processor.</summary>
    public void Send(ref Ipv4Header header, int payloadLength)
    {
        Counters[Counter.IpSent]++;
        header.Identification = _identification++;
        if (header.TimeToLive == 0)
            header.TimeToLive = Settings.TimeToLive;
        if (IsOwn(header.Destination))
            Loop(header, Payload[..payloadLength]);
        else if (payloadLength <= Settings.Mtu - Ipv4Header.Length)
            Transmit(header, _frame, payloadLength);
        else
            TransmitInFragments(header, payloadLength);
    }

    private void TransmitInFragments(in Ipv4Header header, int payloadLength)
    {
        // Each fragment's headers go over the end of the fragment before it, which has been sent by then.
        for (var offset = 0; offset < payloadLength; offset += FragmentSize)
        {
            var length = Math.Min(FragmentSize, payloadLength - offset);
            var fragment = header with { FragmentOffset = offset, MoreFragments = offset + length < payloadLength };
            Transmit(fragment, _frame.AsSpan(offset), length);
            Counters[Counter.FragmentsSent]++;
        }
    }

    private void Transmit(in Ipv4Header header, Span<byte> buffer, int payloadLength)
    {
        var length = PayloadOffset + payloadLength;
        var frame = buffer[..Math.Max(length, EthernetHeader.MinimumFrame)];
        if (length < frame.Length)
            frame[length..].Clear();
        header.Write(frame[EthernetHeader.Length..length]);
        if (IsBroadcast(header.Destination))
            Arp.Transmit(MacAddress.Broadcast, EtherType.Ipv4, frame);
        else if (NextHop(header.Destination) is { } hop)
            Arp.Send(hop, frame);
        else
            Counters[Counter.IpDropped]++;
    }

    private void Loop(in Ipv4Header header, ReadOnlySpan<byte> payload)
    {
        if (_looped.Count == MaxLooped)
        {
            Counters[Counter.IpDropped]++;
            return;
        }

        var buffer = ArrayPool<byte>.Shared.Rent(payload.Length);
        payload.CopyTo(buffer);
        _looped.Enqueue((header, buffer, payload.Length));
        if (!_loop.IsSet)
            _loop.SetAfter(TimeSpan.Zero);
    }

    private void DeliverLooped()
    {
        for (var count = _looped.Count; count > 0; count--)
        {
            var (header, buffer, length) = _looped.Dequeue();
            Deliver(header, buffer.AsSpan(0, length));
            ArrayPool<byte>.Shared.Return(buffer);
        }
    }

    private void Receive(ReadOnlySpan<byte> frame)
    {
        if (
            EthernetHeader.TryRead(frame, out var ethernet)
            && ethernet.Destination != _port.Address
            && ethernet.Destination != MacAddress.Broadcast
        )
        {
            return;
        }

        Counters[Counter.FramesReceived]++;
        if (ethernet.Type == EtherType.Ipv4)
            ReceivePacket(frame[EthernetHeader.Length..], ethernet.Destination == MacAddress.Broadcast);
        else
            ReceiveOther(ethernet.Type, frame);
    }

    private void ReceiveOther(EtherType type, ReadOnlySpan<byte> frame)
    {
        if (type == EtherType.Arp && ArpPacket.TryRead(frame[EthernetHeader.Length..], out var arp))
            Arp.Receive(arp);
        else
            Counters[Counter.FramesDropped]++;
    }

    private void ReceivePacket(ReadOnlySpan<byte> packet, bool cameAsBroadcast)
    {
        if (!Ipv4Header.TryRead(packet, out var header, out var payload))
        {
            Counters[Counter.IpMalformed]++;
            return;
        }

        // RFC 1122 sections 3.2.1.3 and 3.3.6. Of our protocols only UDP can be broadcast.
        var isForUs =
            header.Destination == Address ? !cameAsBroadcast : IsBroadcast(header.Destination) && header.Protocol == IpProtocol.Udp;
        if (!isForUs || !IsUnicast(header.Source) || IsOwn(header.Source))
            Counters[Counter.IpDropped]++;
        else if (!header.IsFragment)
            Deliver(header, payload);
        else
            ReceiveFragment(header, payload);
    }

    private void ReceiveFragment(in Ipv4Header header, ReadOnlySpan<byte> payload)
    {
        if (Fragments.Add(header, payload) is { } whole)
            Deliver(header with { FragmentOffset = 0, MoreFragments = false }, whole);
    }

    private void Deliver(in Ipv4Header header, ReadOnlySpan<byte> payload)
    {
        Counters[Counter.IpReceived]++;
        if (_handlers[(byte)header.Protocol] is { } handler)
            handler(header, payload);
        else
            Icmp.Complain(IcmpType.Unreachable, IcmpHeader.ProtocolUnreachable, header, payload);
    }
}
