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
    private readonly FlightList _idle = new();

    // Frames that keep their order share one alarm, which is what makes a busy link cheap.
    private readonly FlightList _inOrder = new();
    private readonly Alarm _nextArrival;
    private readonly Dictionary<(MacAddress From, MacAddress To), Lane> _lanes = [];
    private readonly HashSet<(MacAddress From, MacAddress To)> _cuts = [];
    private readonly Lane _common = new();
    private int _inFlight;

    public EthernetLink(Simulator simulator) => (_simulator, _nextArrival) = (simulator, new Alarm(simulator, DeliverInOrder));

    public LinkFaults Faults
    {
        get => _common.Faults;
        set => _common.Faults = value;
    }

    public bool HasFramesInFlight => _inFlight > 0;

    /// <summary>Sees each frame as it was sent, before any fault.</summary>
    public FrameHandler? Observer { get; set; }

    /// <summary>Frames that were lost, duplicated, held back or corrupted.</summary>
    public long FaultCount { get; private set; }

    /// <summary>The speed of the wire, which all ports share. Null for one that takes no time.</summary>
    public int? BitsPerSecond { get; set; }

    /// <summary>When the last frame that was sent will be all on the wire.</summary>
    public TimeSpan BusyUntil => _common.BusyUntil;

    /// <summary>Gives the frames from one port to another faults of their own. With null they have the common ones again.</summary>
    public void SetFaults(MacAddress from, MacAddress to, LinkFaults? faults)
    {
        if (faults is null)
            _lanes.Remove((from, to));
        else if (!_lanes.TryAdd((from, to), new Lane { Faults = faults }))
            _lanes[(from, to)].Faults = faults;
    }

    /// <summary>From now on neither port hears the other, not even what is on its way.</summary>
    public void Cut(MacAddress one, MacAddress other) => _cuts.UnionWith([(one, other), (other, one)]);

    public void MendCuts() => _cuts.Clear();

    /// <summary>Whether any frame can get from one port to another.</summary>
    public bool Carries(MacAddress from, MacAddress to) =>
        !_cuts.Contains((from, to)) && _lanes.GetValueOrDefault((from, to), _common).Faults is { Loss: < 1, Corrupt: < 1 };

    public IEthernetPort Attach() => (_ports = [.. _ports, new Port(this, new MacAddress(FirstAddress + _attached++))])[^1];

    public void Detach(IEthernetPort port) => _ports = Array.FindAll(_ports, other => other != port);

    /// <summary>Pulls every cable out.</summary>
    public void DetachAll() => _ports = [];

    private void Transmit(Port sender, ReadOnlySpan<byte> frame)
    {
        Observer?.Invoke(frame);
        var lane = LaneOf(sender, frame);
        var faults = lane.Faults;
        lane.BusyUntil = (faults.BitsPerSecond ?? BitsPerSecond) is { } rate ? EndOnWire(lane, frame.Length, rate) : _simulator.Now;
        if (Happens(faults.Loss) || Happens(_inFlight >= MaxInFlight || frame.Length > MaxFrame ? 1 : 0))
            return;
        if (Happens(faults.Duplicate))
            Launch(sender, frame, lane);
        Launch(sender, frame, lane);
    }

    private TimeSpan EndOnWire(Lane lane, int length, long bitsPerSecond)
    {
        var start = lane.BusyUntil > _simulator.Now ? lane.BusyUntil : _simulator.Now;
        return start + TimeSpan.FromSeconds(8.0 * (length + FramingBytes) / bitsPerSecond);
    }

    private void Launch(Port sender, ReadOnlySpan<byte> frame, Lane lane)
    {
        var faults = lane.Faults;
        var flight = _idle.TryTake() ?? new Flight(this);
        flight.Sender = sender.Address;
        flight.Length = frame.Length;
        flight.Due = lane.BusyUntil + faults.Delay;
        frame.CopyTo(flight.Frame);
        _inFlight++;
        if (Happens(faults.Corrupt))
            Corrupt(flight.Frame);
        if (Happens(faults.Reorder))
        {
            flight.OwnArrival.SetAt(flight.Due + faults.ReorderDelay * _simulator.Random.NextDouble());
        }
        else if (lane != _common)
        {
            // A frame in a lane of its own must not wait behind the others.
            flight.OwnArrival.SetAt(flight.Due);
        }
        else
        {
            _inOrder.AddLast(flight);
            if (!_nextArrival.IsSet)
                _nextArrival.SetAt(_inOrder.First!.Due);
        }
    }

    private Lane LaneOf(Port sender, ReadOnlySpan<byte> frame) =>
        _lanes.Count > 0 && EthernetHeader.TryRead(frame, out var header)
            ? _lanes.GetValueOrDefault((sender.Address, header.Destination), _common)
            : _common;

    private void DeliverInOrder()
    {
        // Frames that these cause wait for the next round, so that programs get their turn even on a link without delay.
        for (var count = _inOrder.Count; count > 0 && _inOrder.First!.Due <= _simulator.Now; count--)
            Deliver(_inOrder.TryTake()!);
        if (_inOrder.First is { } next)
            _nextArrival.SetAt(next.Due);
        else
            _nextArrival.Cancel();
    }

    private void Deliver(Flight flight)
    {
        foreach (var port in _ports)
        {
            if (port.Address != flight.Sender && (_cuts.Count == 0 || !_cuts.Contains((flight.Sender, port.Address))))
                port.Receiver?.Invoke(flight.Frame);
        }

        _inFlight--;
        _idle.AddFirst(flight);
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

    /// <summary>The way that frames take: the common one, or one from a certain port to another.</summary>
    private sealed class Lane
    {
        public LinkFaults Faults { get; set; } = new();

        public TimeSpan BusyUntil { get; set; }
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
        private readonly byte[] _buffer = new byte[MaxFrame];

        public int Length { get; set; }

        public Span<byte> Frame => _buffer.AsSpan(0, Length);

        public MacAddress Sender { get; set; }

        public TimeSpan Due { get; set; }

        public Alarm OwnArrival => field ??= new Alarm(link._simulator, () => link.Deliver(this));

        public Flight? Next { get; set; }
    }

    /// <summary>Flights that are chained to each other, which is cheaper than a queue or a stack of them.</summary>
    private sealed class FlightList
    {
        private Flight? _last;

        public Flight? First { get; private set; }

        public int Count { get; private set; }

        public void AddFirst(Flight flight)
        {
            if (Count == 0)
                _last = flight;
            flight.Next = First;
            First = flight;
            Count++;
        }

        public void AddLast(Flight flight)
        {
            if (Count == 0)
                First = flight;
            else
                _last!.Next = flight;
            flight.Next = null;
            _last = flight;
            Count++;
        }

        public Flight? TryTake()
        {
            if (First is not { } first)
                return null;
            First = first.Next;
            Count--;
            return first;
        }
    }
}
