using Conformance.Stack.Ip;
using Conformance.Stack.Simulation;
using Conformance.Stack.Wire;

namespace Conformance.Drivers.Links;

/// <summary>A simulated Ethernet segment: every port hears what the others send, after the faults have had their turn.</summary>
internal sealed class EthernetLink
{
    /// <summary>Frames on their way at once. One more is lost, as at a switch whose queue is full.</summary>
    public const int MaxInFlight = 32768;

    public const int MaxFrame = EthernetHeader.Length + EthernetHeader.Mtu;

    /// <summary>The bits a second of the manuals' Ethernet.</summary>
    public const int Classic = 10_000_000;

    // The preamble, the frame check sequence and the gap between frames.
    private const int FramingBytes = 24;

    // Locally administered addresses, so they can never be a real card's.
    private const ulong FirstAddress = 0x02_00_00_00_00_01;

    private readonly Simulator _simulator;
    private Port[] _ports = [];
    private ulong _attached;
    private readonly Stack<Flight> _idle = new();

    // Frames that keep their order share one alarm, which is what makes a busy link cheap.
    private readonly Queue<Flight> _inOrder = new();
    private readonly Alarm _nextArrival;
    private int _inFlight;

    public EthernetLink(Simulator simulator) => (_simulator, _nextArrival) = (simulator, new Alarm(simulator, DeliverInOrder));

    public LinkFaults Faults { get; set; } = new();

    /// <summary>Sees each frame as it was sent, before any fault.</summary>
    public FrameHandler? Observer { get; set; }

    /// <summary>Frames that were lost, duplicated, held back or corrupted.</summary>
    public long FaultCount { get; private set; }

    /// <summary>The speed of the wire, which all ports share. Null for one that takes no time.</summary>
    public int? BitsPerSecond { get; set; }

    /// <summary>When the last frame that was sent will be all on the wire.</summary>
    public TimeSpan BusyUntil { get; private set; }

    public IEthernetPort Attach() => (_ports = [.. _ports, new Port(this, new MacAddress(FirstAddress + _attached++))])[^1];

    public void Detach(IEthernetPort port) => _ports = Array.FindAll(_ports, other => other != port);

    /// <summary>Pulls every cable out.</summary>
    public void DetachAll() => _ports = [];

    private void Transmit(Port sender, ReadOnlySpan<byte> frame)
    {
        Observer?.Invoke(frame);
        var faults = Faults;
        BusyUntil = BitsPerSecond is { } rate
            ? (BusyUntil > _simulator.Now ? BusyUntil : _simulator.Now) + TimeSpan.FromSeconds(8.0 * (frame.Length + FramingBytes) / rate)
            : _simulator.Now;
        if (Happens(faults.Loss) || Happens(_inFlight >= MaxInFlight || frame.Length > MaxFrame ? 1 : 0))
            return;
        for (var copies = Happens(faults.Duplicate) ? 2 : 1; copies > 0; copies--, _inFlight++)
        {
            var flight = _idle.TryPop(out var idle) ? idle : new Flight(this);
            frame.CopyTo(flight.Buffer);
            (flight.Sender, flight.Length, flight.Due) = (sender, frame.Length, BusyUntil + faults.Delay);
            if (Happens(faults.Corrupt))
                Corrupt(flight.Buffer.AsSpan(0, frame.Length));
            if (Happens(faults.Reorder))
            {
                flight.OwnArrival.SetAt(flight.Due + faults.ReorderDelay * _simulator.Random.NextDouble());
                continue;
            }

            _inOrder.Enqueue(flight);
            if (!_nextArrival.IsSet)
                _nextArrival.SetAt(_inOrder.Peek().Due);
        }
    }

    private void DeliverInOrder()
    {
        // Frames that these cause wait for the next round, so that programs get their turn even on a link without delay.
        for (var count = _inOrder.Count; count > 0 && _inOrder.Peek().Due <= _simulator.Now; count--)
            Deliver(_inOrder.Dequeue());
        if (_inOrder.TryPeek(out var next))
            _nextArrival.SetAt(next.Due);
        else
            _nextArrival.Cancel();
    }

    private void Deliver(Flight flight)
    {
        foreach (var port in _ports)
        {
            if (port != flight.Sender)
                port.Receiver?.Invoke(flight.Buffer.AsSpan(0, flight.Length));
        }

        _inFlight--;
        _idle.Push(flight);
    }

    private void Corrupt(Span<byte> frame)
    {
        // ARP has no checksum and relies on the card's, so a damaged ARP frame is one that nobody recognises.
        var isArp = EthernetHeader.TryRead(frame, out var header) && header.Type == EtherType.Arp && frame.Length > EthernetHeader.Length;
        if (!frame.IsEmpty)
            frame[isArp ? EthernetHeader.Length : _simulator.Random.Next(frame.Length)] ^= (byte)(1 << _simulator.Random.Next(8));
    }

    private bool Happens(double probability)
    {
        var happens = probability > 0 && _simulator.Random.NextDouble() < probability;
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
    private sealed class Flight(EthernetLink link)
    {
        public byte[] Buffer { get; } = new byte[MaxFrame];

        public int Length { get; set; }

        public Port? Sender { get; set; }

        public TimeSpan Due { get; set; }

        public Alarm OwnArrival => field ??= new Alarm(link._simulator, () => link.Deliver(this));
    }
}
