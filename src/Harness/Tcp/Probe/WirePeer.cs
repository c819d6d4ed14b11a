using Conformance.Stack.Ip;
using Conformance.Stack.Simulation;

namespace Conformance.Harness.Tcp.Probe;

/// <summary>The script's end of a link. It answers ARP for its address, and otherwise says only what it is told to.</summary>
internal sealed class WirePeer
{
    private const int Ipv4 = 0x0800;
    private const int Arp = 0x0806;
    private const int HeaderLength = 14;
    private const int ArpLength = 28;
    private const int ShortestFrame = 60;
    private const int Request = 1;
    private const int Reply = 2;
    private static readonly byte[] Everybody = [255, 255, 255, 255, 255, 255];
    private static readonly byte[] ArpForIpv4 = [0, 1, 8, 0, 6, 4];

    // A stack that is up answers at once, so the first wait is short. Later ones are longer, so as not to flood one that is starting.
    private static readonly TimeSpan FirstArpWait = TimeSpan.FromMilliseconds(10);
    private static readonly TimeSpan ArpInterval = TimeSpan.FromSeconds(0.25);

    private readonly IEthernetPort _port;
    private readonly byte[] _ownMac = new byte[6];
    private uint _askedAddress;
    private byte[]? _answeredMac;
    private byte[] _stackMac = Everybody;
    private int _identification;

    public WirePeer(Simulator simulator, IEthernetPort port, uint address, uint stackAddress)
    {
        Simulator = simulator;
        _port = port;
        Address = address;
        StackAddress = stackAddress;
        port.Address.Write(_ownMac);
        port.Receiver = Receive;
    }

    /// <summary>Raised for each datagram that the stack sends to our Ethernet address.</summary>
    public event Action<Datagram>? Heard;

    public Simulator Simulator { get; }

    public uint Address { get; }

    public uint StackAddress { get; }

    /// <summary>How often the stack has asked for our address.</summary>
    public int ArpRequests { get; private set; }

    /// <summary>Learns the stack's Ethernet address. False means that nobody answered.</summary>
    public async Task<bool> FindStackAsync(TimeSpan timeLimit, CancellationToken cancellation)
    {
        var mac = await AskAsync(StackAddress, timeLimit, cancellation);
        _stackMac = mac ?? _stackMac;
        return mac is not null;
    }

    public async Task<bool> StackClaimsAsync(uint address, TimeSpan timeLimit, CancellationToken cancellation) =>
        await AskAsync(address, timeLimit, cancellation) is { } mac && mac.SequenceEqual(_stackMac);

    /// <summary>Sends a datagram whole, or as these fragments in this order.</summary>
    public void Send(Datagram datagram, params Range[] fragments)
    {
        _identification++;
        foreach (var part in fragments.DefaultIfEmpty(Range.All))
            Transmit(_stackMac, Ipv4, datagram.ToPacket(_identification, part));
    }

    private async Task<byte[]?> AskAsync(uint address, TimeSpan timeLimit, CancellationToken cancellation)
    {
        _askedAddress = address;
        _answeredMac = null;
        var deadline = Simulator.Now + timeLimit;
        var wait = FirstArpWait;
        while (_answeredMac is null && Simulator.Now < deadline)
        {
            SendArp(Everybody, Request, new byte[6], address);
            await Simulator.Clock.DelayAsync(wait, cancellation);
            wait = ArpInterval;
        }
        return _answeredMac;
    }

    private void Receive(ReadOnlySpan<byte> frame)
    {
        if (frame.Length < HeaderLength)
            return;
        var body = frame[HeaderLength..];
        var etherType = Octets.Two(frame, 12);
        if (etherType == Arp && body.Length >= ArpLength && body.StartsWith(ArpForIpv4))
            ReceiveArp(Octets.Two(body, 6), body[8..14].ToArray(), Octets.Four(body, 14), Octets.Four(body, 24));
        else if (etherType == Ipv4 && frame.StartsWith(_ownMac) && Datagram.Parse(body) is { } datagram && datagram.Source == StackAddress)
            Heard?.Invoke(datagram);
    }

    private void ReceiveArp(int operation, byte[] senderMac, uint sender, uint wanted)
    {
        if (operation == Reply && sender == _askedAddress)
            _answeredMac = senderMac;
        if (operation == Request && wanted == Address)
        {
            ArpRequests++;
            SendArp(senderMac, Reply, senderMac, sender);
        }
    }

    private void SendArp(byte[] destination, int operation, byte[] targetMac, uint target) =>
        Transmit(
            destination,
            Arp,
            [.. ArpForIpv4, .. Octets.Two(operation), .. _ownMac, .. Octets.Four(Address), .. targetMac, .. Octets.Four(target)]
        );

    private void Transmit(byte[] destination, int type, byte[] body) =>
        _port.Transmit([
            .. destination,
            .. _ownMac,
            .. Octets.Two(type),
            .. body,
            .. new byte[Math.Max(0, ShortestFrame - HeaderLength - body.Length)],
        ]);
}
