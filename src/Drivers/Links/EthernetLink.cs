using Conformance.Stack.Ip;
using Conformance.Stack.Simulation;
using Conformance.Stack.Wire;

namespace Conformance.Drivers.Links;

/// <summary>A simulated Ethernet segment: every port hears what the others send, after the faults have had their turn.</summary>
internal sealed class EthernetLink(Simulator simulator)
{
    // Locally administered addresses, so they can never be a real card's.
    private const ulong FirstAddress = 0x02_00_00_00_00_01;

    private readonly List<Port> _ports = [];
    private readonly Stack<Flight> _idle = new();

    public LinkFaults Faults { get; set; } = new();

    /// <summary>Sees each frame as it was sent, before any fault.</summary>
    public FrameHandler? Observer { get; set; }

    /// <summary>Frames that were lost, duplicated, held back or corrupted.</summary>
    public long FaultCount { get; private set; }

    public IEthernetPort Attach()
    {
        _ports.Add(new Port(this, new MacAddress(FirstAddress + (ulong)_ports.Count)));
        return _ports[^1];
    }

    private void Transmit(Port sender, ReadOnlySpan<byte> frame)
    {
        Observer?.Invoke(frame);
        if (Happens(Faults.Loss))
            return;
        for (var copies = Happens(Faults.Duplicate) ? 2 : 1; copies > 0; copies--)
        {
            var flight = _idle.TryPop(out var idle) ? idle : new Flight(this, simulator);
            var bytes = flight.Load(sender, frame);
            if (Happens(Faults.Corrupt))
                Corrupt(bytes);
            flight.Arrival.SetAfter(Happens(Faults.Reorder) ? Faults.Delay + Faults.ReorderDelay * simulator.Random.NextDouble() : Faults.Delay);
        }
    }

    private void Corrupt(Span<byte> frame)
    {
        // ARP has no checksum and relies on the card's, so a damaged ARP frame is one that nobody recognises.
        var isArp = EthernetHeader.TryRead(frame, out var header) && header.Type == EtherType.Arp;
        frame[isArp ? EthernetHeader.Length : simulator.Random.Next(frame.Length)] ^= (byte)(1 << simulator.Random.Next(8));
    }

    private bool Happens(double probability)
    {
        var happens = probability > 0 && simulator.Random.NextDouble() < probability;
        if (happens)
            FaultCount++;
        return happens;
    }

    private sealed class Port(EthernetLink link, MacAddress address) : IEthernetPort
    {
        public MacAddress Address => address;

        public FrameHandler? Receiver { get; set; }

        public void Transmit(ReadOnlySpan<byte> frame) => link.Transmit(this, frame);
    }

    /// <summary>A frame on its way. It is reused, so a busy link allocates nothing.</summary>
    private sealed class Flight
    {
        private readonly EthernetLink _link;
        private readonly byte[] _buffer = new byte[EthernetHeader.Length + EthernetHeader.Mtu];
        private Port? _sender;
        private int _length;

        public Flight(EthernetLink link, Simulator simulator) => (_link, Arrival) = (link, new Alarm(simulator, Arrive));

        public Alarm Arrival { get; }

        public Span<byte> Load(Port sender, ReadOnlySpan<byte> frame)
        {
            frame.CopyTo(_buffer);
            (_sender, _length) = (sender, frame.Length);
            return _buffer.AsSpan(0, _length);
        }

        private void Arrive()
        {
            foreach (var port in _link._ports)
            {
                if (port != _sender)
                    port.Receiver?.Invoke(_buffer.AsSpan(0, _length));
            }

            _link._idle.Push(this);
        }
    }
}
