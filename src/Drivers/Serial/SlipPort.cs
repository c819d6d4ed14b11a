using Conformance.Drivers.Nics;
using Conformance.Stack.Ip;
using Conformance.Stack.Simulation;
using Conformance.Stack.Tcp;
using Conformance.Stack.Wire;

namespace Conformance.Drivers.Serial;

/// <summary>
/// IP over a serial line. Our IP layer knows only Ethernet, so this takes that header off, puts it on, and answers ARP itself.
/// </summary>
internal sealed class SlipPort : IEthernetPort
{
    public const int Mtu = 1024;

    // What may wait for the line, and for the processor.
    private const int MaxBacklog = 8 * Mtu,
        MaxUnprocessed = 32;
    private static readonly MacAddress Neighbour = new(0x02_53_4C_49_50_02);

    private readonly Simulator _simulator;
    private readonly Cpu _cpu;
    private readonly SerialEnd _line;
    private readonly SlipFraming _framing;
    private readonly HeaderCompressor _compressor = new();
    private readonly HeaderDecompressor _decompressor = new();

    /// <summary>Whoever makes it leads the line's bytes to <see cref="Receive"/>.</summary>
    public SlipPort(Simulator simulator, Cpu cpu, SerialEnd line)
    {
        (_simulator, _cpu, _line) = (simulator, cpu, line);
        // A peer may have a larger MTU than ours.
        _framing = new SlipFraming(EthernetHeader.Mtu, Deliver, _decompressor.Toss);
    }

    /// <summary>Whether headers are sent compressed. Compressed ones are always understood.</summary>
    public bool Compresses { get; set; }

    public MacAddress Address { get; init; } = new(0x02_53_4C_49_50_01);

    public FrameHandler? Receiver { get; set; }

    /// <summary>A TCP whose segments fit the line, and which does not queue seconds of them in front of it.</summary>
    public static TcpSettings Fit(TcpSettings tcp) =>
        tcp.WithMtu(Mtu) with
        {
            SendBuffer = Math.Min(tcp.SendBuffer, 4 * Mtu),
            ReceiveBuffer = Math.Min(tcp.ReceiveBuffer, 4 * Mtu),
            InitialRto = TimeSpan.FromSeconds(3),
            MinRto = TimeSpan.FromSeconds(3),
            MaxRto = TimeSpan.FromSeconds(60),
        };

    public void Receive(byte value) => _framing.Receive(value);

    public void Transmit(ReadOnlySpan<byte> frame)
    {
        EthernetHeader.TryRead(frame, out var header);
        var payload = frame[EthernetHeader.Length..];
        if (header.Type == EtherType.Arp && ArpPacket.TryRead(payload, out var request) && request.IsRequest)
        {
            var reply = new byte[ArpPacket.Length];
            new ArpPacket(false, Neighbour, request.Target, Address, request.Sender).Write(reply);
            _simulator.Post(() => Hand(EtherType.Arp, reply));
        }
        else if (header.Type == EtherType.Ipv4 && Ipv4Header.TryRead(payload, out _, out var data) && _line.Backlog < MaxBacklog)
        {
            // Without Ethernet's padding.
            var packet = payload[..(Ipv4Header.Length + data.Length)].ToArray();
            _cpu.Run(_cpu.ProtocolCost(packet.Length), () =>
                _line.Write(SlipFraming.Encode(Compresses ? _compressor.Compress(packet) : packet))
            );
        }
    }

    private void Deliver(ReadOnlySpan<byte> frame)
    {
        if (_decompressor.Decompress(frame) is { } packet && _cpu.Backlog < MaxUnprocessed)
            _cpu.Run(_cpu.ProtocolCost(packet.Length), () => Hand(EtherType.Ipv4, packet));
    }

    private void Hand(EtherType type, byte[] payload)
    {
        byte[] frame = [.. new byte[EthernetHeader.Length], .. payload];
        new EthernetHeader(Address, Neighbour, type).Write(frame);
        Receiver?.Invoke(frame);
    }
}
