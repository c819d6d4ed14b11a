using System.Net;
using Conformance.Harness.Tcp.Probe;
using Conformance.Stack.Ip;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;
using static Conformance.Tests.Stacks.StackFault;

namespace Conformance.Tests.Stacks;

/// <summary>
/// A TCP such as a small machine has, written to be broken. It shares no code with our stack, and is correct without any fault.
/// </summary>
internal sealed class SmallStack : INetwork
{
    private readonly Dictionary<int, Listener> _listeners = [];
    private readonly HashSet<StackFault> _faults;
    private readonly SmallLink _link;
    private ushort _lastPort = 1024;
    private uint _lastInitial;

    public SmallStack(Simulator simulator, IEthernetPort port, IEnumerable<StackFault> faults)
    {
        Simulator = simulator;
        _faults = [.. faults];
        _link = new SmallLink(simulator, port, this);
    }

    public Simulator Simulator { get; }

    /// <summary>How many connections it has room for. A leak takes one away.</summary>
    public int Room { get; set; } = 32;

    public List<SmallConnection> Connections { get; } = [];

    /// <summary>The segments beyond a gap, if a fault has all connections share them.</summary>
    public List<(uint Sequence, byte[] Data)> SharedEarlySegments { get; } = [];

    public bool HasCrashed { get; set; }

    public bool Has(StackFault fault) => _faults.Contains(fault);

    public void CrashIf(StackFault fault) => HasCrashed |= Has(fault);

    public uint NewInitialSequence() =>
        _lastInitial = Has(CountsInitialNumbers) ? _lastInitial + 64_000 : (uint)Simulator.Random.NextInt64();

    public IListener Listen(IPEndPoint local)
    {
        var port = local.Port == 0 ? ++_lastPort : local.Port;
        return _listeners[port] = new Listener(this, port);
    }

    public async ValueTask<Connection> ConnectAsync(IPEndPoint remote, IPEndPoint? local, CancellationToken cancellation)
    {
        var connection = new SmallConnection(this, Octets.Of(remote.Address), (ushort)remote.Port, ++_lastPort);
        Connections.Add(connection);
        await connection.ConnectAsync(cancellation);
        return connection;
    }

    public ValueTask<IPAddress[]> ResolveAsync(string host, CancellationToken cancellation) => new([IPAddress.Parse(host)]);

    public void Send(uint peer, Segment segment)
    {
        var datagram = segment.ToDatagram(SmallLink.Address, peer);
        if (Has(SendsWrongChecksums) && segment.Has(Control.R))
            datagram.Payload[Segment.ChecksumAt] ^= 1;
        _link.Send(datagram);
    }

    /// <summary>The connection that a segment belongs to. With a fault, a near match serves if there is no exact one.</summary>
    public SmallConnection? Find(uint peer, ushort peerPort, ushort port)
    {
        var onPort = Connections.FindAll(connection => connection.Port == port);
        var portMask = Has(IgnoresPeerPort) ? 0 : Has(ComparesLowPortByte) ? 0xFF : 0xFFFF;
        if (Has(FirstConnectionOnPortWins) && onPort.Find(one => one.State == SmallState.Open) is { } first)
            return first;
        return onPort.Find(connection => connection.Peer == peer && connection.PeerPort == peerPort)
            ?? onPort.FindLast(one => (one.Peer == peer || Has(IgnoresPeerAddress)) && ((one.PeerPort ^ peerPort) & portMask) == 0);
    }

    public void Receive(uint peer, byte[] bytes)
    {
        if (Parse(bytes) is not { } segment || HasCrashed || IsRefused(segment))
            return;
        var connection = Find(peer, segment.SourcePort, segment.DestinationPort);
        var isNew = segment.Flags == Control.S && connection?.PeerPort != segment.SourcePort;
        if (connection is null || isNew || connection.MakesWayFor(segment))
            ReceiveStray(peer, segment);
        else
            connection.Receive(segment);
    }

    public void Refuse(uint peer, Segment segment)
    {
        var end = Has(ResetCountsOnlySyn) ? segment.Sequence + (segment.Has(Control.S) ? 1u : 0) : segment.End;
        var reset = segment.Has(Control.A) && !Has(ResetHasOwnNumber)
            ? new Segment(segment.DestinationPort, segment.SourcePort, segment.Acknowledgment, 0, Control.R, 0)
            : new Segment(segment.DestinationPort, segment.SourcePort, 0, end, Control.R | Control.A, 0);
        Send(peer, reset);
    }

    private Segment? Parse(byte[] bytes)
    {
        if (Segment.Parse(bytes) is null)
        {
            CrashIf(CrashesOnBadOffset);
            if (Has(TrustsDataOffset))
                bytes[12] = 0x50;
        }

        var segment = Segment.Parse(bytes);
        if (segment is null || segment.DescribeOptions(0) is not null)
            return segment;
        CrashIf(CrashesOnBadOption);
        return null;
    }

    private bool IsRefused(Segment segment)
    {
        var mss = segment.Option(OptionWords.Mss) is { } size ? Octets.Two(size, 0) : (int?)null;
        if (mss < 2)
            CrashIf(CrashesOnTinyMss);
        if (segment.Has(Control.U) && segment.UrgentPointer > segment.Payload.Length)
            CrashIf(CrashesOnFarUrgentPointer);
        var isUnusual = segment.Options is [not OptionWords.Mss, ..] or [_, _, _, _, 0, ..] || mss > 1460
            || segment.Option(OptionWords.WindowScale) is [> 14];
        var isSynRefused = Has(IgnoresEverySyn)
            || (mss is null && Has(NeedsMssOption))
            || (isUnusual && Has(RefusesUnusualOptions))
            || (segment.Payload.Length > 0 && Has(DropsSynWithData));
        return (segment.Has(Control.S) && isSynRefused)
            || ((segment.Reserved != 0 || segment.Has(Control.E | Control.C)) && Has(RefusesReservedBits))
            || (segment.Sequence == 0 && Has(ZeroMeansNoNumber))
            || (segment.Payload.Length > SynTerms.DefaultMss && Has(NamesNoMss))
            || (segment.Payload.Length > 1200 && Has(TakesLessThanItsMss))
            || (segment.Has(Control.U) && Has(DropsUrgentData));
    }

    private void ReceiveStray(uint peer, Segment segment)
    {
        var listener = _listeners.GetValueOrDefault(segment.DestinationPort);
        var opens = segment.Has(Control.A)
            ? segment.Has(Control.S) && Has(SynAckOpens)
            : (segment.Has(Control.S) && !segment.Has(Control.R)) || Has(OpensOnAnySegment);
        if (segment.Has(Control.A) && Has(StraysEndLiveConnections))
            Connections.FindLast(connection => connection.Port == segment.DestinationPort)?.End();
        if (listener is not null && opens)
            Open(peer, segment, listener);
        else if (segment.Has(Control.R) ? Has(AnswersResets) : IsOwedReset(segment, listener))
            Refuse(peer, segment);
    }

    private bool IsOwedReset(Segment segment, Listener? listener) =>
        listener is null ? !Has(SilentClosedPorts) : segment.Has(Control.A) && !Has(IgnoresStrays);

    private void Open(uint peer, Segment syn, Listener listener)
    {
        if (Has(OneHandshakeAtATime))
            Connections.Find(connection => connection.State == SmallState.SynReceived && connection.Port == syn.DestinationPort)?.End();
        if (Connections.Count >= Room)
            Connections.Find(connection => connection.State == SmallState.TimeWait)?.End();
        if (Connections.Count >= Room)
            return;
        var connection = new SmallConnection(this, peer, syn.SourcePort, syn.DestinationPort) { OnOpen = listener.Add };
        Connections.Add(connection);
        connection.Answer(syn);
    }

    private sealed class Listener(SmallStack stack, int port) : IListener
    {
        private readonly Queue<Connection> _ready = new();
        private readonly WaitQueue _waiters = new(stack.Simulator, "a program accepts");

        public IPEndPoint LocalEndPoint { get; } = new(new IPAddress(Octets.Four(SmallLink.Address)), port);

        public void Add(Connection connection)
        {
            _ready.Enqueue(connection);
            _waiters.WakeAll();
        }

        public async ValueTask<Connection> AcceptAsync(CancellationToken cancellation)
        {
            while (_ready.Count == 0)
                await _waiters.WaitAsync(cancellation);
            return _ready.Dequeue();
        }

        public void Dispose()
        {
            stack._listeners.Remove(port);
            while (_ready.TryDequeue(out var connection))
                connection.Abort();
        }
    }
}
