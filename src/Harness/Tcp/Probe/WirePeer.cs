using Conformance.Stack.Ip;
using Conformance.Stack.Simulation;

namespace Conformance.Harness.Tcp.Probe;

/// <summary>The script's end of a link. It answers ARP for its stations, and otherwise says only what it is told to.</summary>
internal sealed class WirePeer
{
    public const int Ipv4 = 0x0800;
    public const int Arp = 0x0806;
    private const int HeaderLength = 14;
    private const int ShortestFrame = 60;
    private static readonly byte[] Everybody = [255, 255, 255, 255, 255, 255];

    // A stack that is up answers at once, so the first wait is short. Later ones are longer, so as not to flood one that is starting.
    private static readonly TimeSpan FirstArpWait = TimeSpan.FromMilliseconds(10);
    private static readonly TimeSpan ArpInterval = TimeSpan.FromSeconds(0.25);

    private readonly IEthernetPort _port;
    private readonly List<Station> _stations = [];
    private byte[] _stackMac = Everybody;
    private uint? _addressIndex;
    private int _identification;

    public WirePeer(Simulator simulator, IEthernetPort port, uint address, uint stackAddress)
    {
        Simulator = simulator;
        _port = port;
        StackAddress = stackAddress;
        Home = new Station(address, new byte[6]);
        _stations.Add(Home);
        port.Address.Write(Home.Mac);
        port.Receiver = Receive;
    }

    /// <summary>Raised for each datagram that the stack sends to the right Ethernet address of ours.</summary>
    public event Action<Datagram>? Heard;

    /// <summary>Raised for each ARP packet on the link, whoever it is for.</summary>
    public event Action<ArpMessage>? HeardArp;

    public Simulator Simulator { get; }

    /// <summary>The station that we are, unless a scenario needs another.</summary>
    public Station Home { get; }

    public uint Address => Home.Address;

    public uint StackAddress { get; }

    /// <summary>The length of the link's network prefix.</summary>
    public int PrefixLength { get; init; } = 24;

    /// <summary>
    /// Whether short datagrams are padded to Ethernet's least size. A stack may take the padding for data, and then only the scenarios
    /// about padding should fail, so this is off unless the link turns out to need it.
    /// </summary>
    public bool PadsFrames { get; set; }

    /// <summary>When any frame last came over the link.</summary>
    public TimeSpan? LastFrame { get; private set; }

    /// <summary>When the stack last sent a datagram.</summary>
    public TimeSpan? LastDatagram { get; private set; }

    public bool IsStack(byte[] mac) => mac.SequenceEqual(_stackMac);

    /// <summary>An address on the link that neither we nor the stack have used lately. Null if the network is too small.</summary>
    public uint? NextUnusedAddress()
    {
        // The first and the last address stand for the network, and a larger network has room enough in the block around ours.
        var size = 1u << Math.Min(32 - PrefixLength, 8);
        _addressIndex ??= (uint)Simulator.Random.Next((int)size);
        for (var tries = 0; tries < size; tries++)
        {
            var host = ++_addressIndex % size;
            var address = Address / size * size + host;
            if (host > 1 && host < size - 2 && address != StackAddress && !_stations.Exists(station => station.Address == address))
                return address;
        }

        return null;
    }

    /// <summary>A new Ethernet address, of the locally administered kind that no card has.</summary>
    public byte[] NewMac() => [0x06, 0xCF, .. Octets.Four((uint)Simulator.Random.Next())];

    public Station AddStation(uint address)
    {
        _stations.Add(new Station(address, NewMac()));
        return _stations[^1];
    }

    public void RemoveStation(Station station) => _stations.Remove(station);

    /// <summary>Learns the stack's Ethernet address. False means that nobody answered.</summary>
    public async Task<bool> FindStackAsync(TimeSpan timeLimit, CancellationToken cancellation)
    {
        var mac = await AskAsync(StackAddress, timeLimit, cancellation);
        _stackMac = mac ?? _stackMac;
        return mac is not null;
    }

    /// <summary>The Ethernet address of whoever answers ARP for an address, or null.</summary>
    public async Task<byte[]?> AskAsync(uint address, TimeSpan timeLimit, CancellationToken cancellation)
    {
        byte[]? mac = null;
        void Listen(ArpMessage message)
        {
            if (message.Operation == ArpMessage.Reply && message.Sender == address)
                mac = message.SenderMac;
        }

        HeardArp += Listen;
        try
        {
            var deadline = Simulator.Now + timeLimit;
            for (var wait = FirstArpWait; mac is null && Simulator.Now < deadline; wait = ArpInterval)
            {
                Send(new ArpMessage(ArpMessage.Request, Home.Mac, Address, new byte[6], address));
                await Simulator.Clock.DelayAsync(wait, cancellation);
            }
        }
        finally
        {
            HeardArp -= Listen;
        }

        return mac;
    }

    /// <summary>Sends a datagram whole, or as these fragments in this order.</summary>
    public void Send(Datagram datagram, params Range[] fragments)
    {
        _identification++;
        var sender = _stations.Find(station => station.Address == datagram.Source) ?? Home;
        foreach (var part in fragments.DefaultIfEmpty(Range.All))
            Transmit(_stackMac, sender.Mac, Ipv4, [.. datagram.ToPacket(_identification, part), .. datagram.Trailer], PadsFrames);
    }

    /// <summary>A request goes to everybody, and a reply to its target.</summary>
    public void Send(ArpMessage message) =>
        Transmit(message.Operation == ArpMessage.Request ? Everybody : message.TargetMac, message.SenderMac, Arp, message.ToBytes(), true);

    /// <summary>Sends the stack a frame whose body may be anything.</summary>
    public void SendFrame(int type, byte[] body) => Transmit(_stackMac, Home.Mac, type, body, PadsFrames);

    /// <summary>Tells the stack where a station is.</summary>
    public void AnswerFor(Station station) => Send(new ArpMessage(ArpMessage.Reply, station.Mac, station.Address, _stackMac, StackAddress));

    private void Receive(ReadOnlySpan<byte> frame)
    {
        if (frame.Length < HeaderLength)
            return;
        LastFrame = Simulator.Now;
        var body = frame[HeaderLength..];
        var etherType = Octets.Two(frame, 12);
        if (etherType == Arp && ArpMessage.Parse(body) is { } message)
            ReceiveArp(message);
        else if (etherType == Ipv4 && Datagram.Parse(body) is { } datagram && datagram.Source == StackAddress)
            ReceiveDatagram(datagram, frame[..6]);
    }

    private void ReceiveDatagram(Datagram datagram, ReadOnlySpan<byte> mac)
    {
        LastDatagram = Simulator.Now;
        // We are also the gateway to every other address.
        var station = _stations.Find(station => station.Address == datagram.Destination) ?? Home;
        if (mac.SequenceEqual(station.Mac))
            Heard?.Invoke(datagram);
        else
            station.MisdeliveredTo = [.. mac];
    }

    private void ReceiveArp(ArpMessage message)
    {
        if (message.Operation == ArpMessage.Request && _stations.Find(station => station.Address == message.Target) is { } wanted)
        {
            wanted.ArpRequests.Add(Simulator.Now);
            if (wanted.AnswersArp)
                Send(new ArpMessage(ArpMessage.Reply, wanted.Mac, wanted.Address, message.SenderMac, message.Sender));
        }

        HeardArp?.Invoke(message);
    }

    private void Transmit(byte[] destination, byte[] source, int type, byte[] body, bool isPadded)
    {
        var padding = isPadded ? Math.Max(0, ShortestFrame - HeaderLength - body.Length) : 0;
        _port.Transmit([.. destination, .. source, .. Octets.Two(type), .. body, .. new byte[padding]]);
    }
}
