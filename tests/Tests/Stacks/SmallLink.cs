using Conformance.Harness.Tcp.Probe;
using Conformance.Stack.Ip;
using Conformance.Stack.Simulation;
using static Conformance.Tests.Stacks.StackFault;

namespace Conformance.Tests.Stacks;

/// <summary>Ethernet, ARP, IP and ping for <see cref="SmallStack"/>.</summary>
internal sealed class SmallLink
{
    public const uint Address = 0x0A00_020F;
    public const uint Gateway = 0x0A00_0202;

    private static readonly byte[] Everybody = [255, 255, 255, 255, 255, 255];

    private readonly Dictionary<uint, byte[]> _neighbours = [];
    private readonly Dictionary<uint, (TimeSpan Asked, byte[] Packet)> _waiting = [];
    private readonly Dictionary<int, SortedDictionary<int, (byte[] Bytes, bool IsLast)>> _fragments = [];
    private readonly byte[] _mac = new byte[6];
    private readonly Simulator _simulator;
    private readonly IEthernetPort _port;
    private readonly SmallStack _stack;

    public SmallLink(Simulator simulator, IEthernetPort port, SmallStack stack)
    {
        _simulator = simulator;
        _port = port;
        _stack = stack;
        port.Address.Write(_mac);
        port.Receiver = frame => Receive(frame.ToArray());
    }

    public void Send(Datagram datagram)
    {
        var packet = datagram.ToPacket(1, Range.All);
        var hop = datagram.Destination >> 8 == Address >> 8 && !Has(KnowsOneNeighbour) ? datagram.Destination : Gateway;
        if (_neighbours.TryGetValue(hop, out var mac))
        {
            Transmit(mac, WirePeer.Ipv4, packet);
            return;
        }

        var mayAsk = !_waiting.TryGetValue(hop, out var earlier) || _simulator.Now - earlier.Asked >= TimeSpan.FromSeconds(1);
        _waiting[hop] = (mayAsk ? _simulator.Now : earlier.Asked, packet);
        if (mayAsk || Has(AsksForEveryDatagram))
            Transmit(Everybody, WirePeer.Arp, new ArpMessage(ArpMessage.Request, _mac, Address, new byte[6], hop).ToBytes());
    }

    private bool Has(StackFault fault) => _stack.Has(fault);

    private void Transmit(byte[] destination, int type, byte[] body)
    {
        // The card drops what does not fit a frame.
        if (!_stack.HasCrashed && body.Length <= 1500)
            _port.Transmit([.. destination, .. _mac, .. Octets.Two(type), .. body]);
    }

    private void Receive(byte[] frame)
    {
        var type = Octets.Two(frame, 12);
        if (Has(IgnoresEveryFrame) || (type == WirePeer.Ipv4 && Has(IgnoresEveryDatagram)))
            return;
        if (Has(TakesNextFrameForArpReply) && _waiting.Count > 0)
            Learn(_waiting.Keys.First(), frame[6..12]);
        else if (type == WirePeer.Arp && ArpMessage.Parse(frame.AsSpan(14)) is { } message)
            ReceiveArp(message);
        else if (type == WirePeer.Ipv4 && frame.Length >= 34)
            ReceivePacket(frame[14..], isRunt: frame.Length < 60);
        else
            _stack.CrashIf(type == WirePeer.Arp ? CrashesOnBadArp : type == WirePeer.Ipv4 ? CrashesOnShortIpHeader : CrashesOnUnknownFrame);
    }

    private void Learn(uint address, byte[] mac)
    {
        if (!Has(NeverUpdatesArp) || !_neighbours.ContainsKey(address))
            _neighbours[address] = mac;
        if (_waiting.Remove(address, out var waiting) && !Has(DropsWhileAsking))
            Transmit(mac, WirePeer.Ipv4, waiting.Packet);
    }

    private void ReceiveArp(ArpMessage message)
    {
        if (message.Target == Address || _neighbours.ContainsKey(message.Sender))
            Learn(message.Sender, message.SenderMac);
        if (message.Operation != ArpMessage.Request || (message.Target != Address && !Has(AnswersAllArp)))
            return;
        var target = Has(ArpReplyKeepsTarget) ? message.TargetMac : message.SenderMac;
        Transmit(message.SenderMac, WirePeer.Arp, new ArpMessage(ArpMessage.Reply, _mac, message.Target, target, message.Sender).ToBytes());
    }

    private void ReceivePacket(byte[] packet, bool isRunt)
    {
        var start = (packet[0] & 15) * 4;
        var end = Octets.Two(packet, 2);
        if (start < 20 || start > Math.Min(end, packet.Length) || !IsAcceptable(packet, start) || (isRunt && Has(NeedsPaddedFrames)))
            return;
        if (end > packet.Length && !Has(TrustsIpLength))
            return;
        var payload = packet[start..(Has(ChecksumsPadding) ? packet.Length : Math.Min(end, packet.Length))];
        if (Reassemble(packet, payload) is not { } whole)
            return;
        var datagram = new Datagram(Octets.Four(packet, 12), Octets.Four(packet, 16), packet[9], whole);
        var surplus = Math.Max(0, end - packet.Length) + (Has(CountsIpOptionsAsData) ? start - 20 : 0);
        if (datagram.Protocol == Datagram.Icmp)
            ReceiveIcmp(datagram);
        else if (datagram.Protocol == Datagram.Tcp && HasRightChecksum(datagram))
            _stack.Receive(datagram.Source, [.. whole, .. new byte[surplus], .. Has(TakesPaddingForData) ? packet.Skip(end) : []]);
    }

    private bool IsAcceptable(byte[] packet, int start)
    {
        if (start > 20 && packet[20] > 1 && packet[21] == 0)
            _stack.CrashIf(CrashesOnBadIpOption);
        var isFromHost = packet[12] is not (127 or >= 224);
        return (packet[0] >> 4 == 4 || Has(IgnoresIpVersion))
            && (Octets.Checksum(packet.AsSpan(0, start)) == 0 || Has(SkipsIpChecksum))
            && (Octets.Four(packet, 16) == Address || Has(TakesAnyDestination))
            && (isFromHost || Has(TakesAnySource))
            && !(start > 20 && Has(RefusesIpOptions))
            && !(packet[8] < 2 && Has(DropsOnLastHop))
            && !(packet[1] != 0 && Has(RefusesDiffserv));
    }

    private bool HasRightChecksum(Datagram datagram)
    {
        if (Has(SkipsChecksum) || (Has(ZeroChecksumMeansNone) && Octets.Two(datagram.Payload, Segment.ChecksumAt) == 0))
            return true;
        return datagram.ChecksumWithPseudoHeader() == 0 && !(datagram.Payload.Length % 2 == 1 && Has(ChecksumMissesOddByte));
    }

    /// <summary>Null while a part is missing.</summary>
    private byte[]? Reassemble(byte[] packet, byte[] payload)
    {
        var field = Octets.Two(packet, 6) & 0x3FFF;
        if (field == 0)
            return payload;
        _stack.CrashIf(CrashesOnFragment);
        new Alarm(_simulator, () => _stack.CrashIf(CrashesSoonAfterFragment)).SetAfter(TimeSpan.FromSeconds(0.8));
        _fragments.TryAdd(Octets.Two(packet, 4), []);
        var parts = _fragments[Octets.Two(packet, 4)];
        parts[(field & 0x1FFF) * 8] = (payload, field < 0x2000);
        var (offset, last) = parts.Last();
        byte[] whole = [.. parts.Values.SelectMany(part => part.Bytes)];
        return last.IsLast && whole.Length == offset + last.Bytes.Length && !Has(NoIpReassembly) ? whole : null;
    }

    private void ReceiveIcmp(Datagram datagram)
    {
        if (datagram.Payload is [8, ..] && !Has(IgnoresPing))
            Send(Datagram.OfIcmp(Address, datagram.Source, 0, 0, datagram.Payload[4..]));
        else if (datagram.Payload.Length >= 36 && Has(AbortsOnIcmp))
            _stack.Find(datagram.Source, Octets.Two(datagram.Payload, 30), Octets.Two(datagram.Payload, 28))?.End();
    }
}
