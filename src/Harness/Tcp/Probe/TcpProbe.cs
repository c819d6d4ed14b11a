using System.Globalization;
using Conformance.Harness.Core.Observing;
using Conformance.Stack.Simulation;

namespace Conformance.Harness.Tcp.Probe;

/// <summary>
/// Sends the segments of one scenario, and collects and logs the stack's. Disposing it resets the scenario's connections.
/// </summary>
internal sealed class TcpProbe : IDisposable
{
    // No script leaves this many unread. A stack that floods the link must not fill our memory.
    private const int MaxUnread = 4096;

    private readonly Dictionary<int, Flow> _flows = [];
    private readonly HashSet<(ushort Port, uint Sequence)> _resets = [];
    private readonly Queue<Arrival> _unread = new();
    private readonly Attempt _attempt;
    private readonly Signal _arrival;
    private readonly TimeSpan _start;

    public TcpProbe(TcpSite site, Attempt attempt)
    {
        Site = site;
        _attempt = attempt;
        _start = site.Peer.Simulator.Now;
        _arrival = new Signal(site.Peer.Simulator, () => "the script waits for a segment");
        site.Peer.Heard += Hear;
    }

    public TcpSite Site { get; }

    /// <summary>Our initial sequence number. If it is null, each connection gets a random one.</summary>
    public uint? InitialSequence { get; set; }

    public TimeSpan Now => Site.Peer.Simulator.Now;

    public IReadOnlyCollection<Flow> Flows => _flows.Values;

    /// <summary>The connection with this number in the script. It gets its port when it is first mentioned.</summary>
    public Flow this[int connection]
    {
        get
        {
            if (!_flows.TryGetValue(connection, out var flow))
            {
                flow = new Flow(Site.NextPort(), InitialSequence ?? (uint)Site.Peer.Simulator.Random.NextInt64(1, 1L << 32));
                _flows[connection] = flow;
            }
            return flow;
        }
    }

    public void Send(Row row) => Send(row, this[row.Connection]);

    public void Send(Row row, Flow flow)
    {
        if (row["flags"] == "icmp")
        {
            Log(">", flow, row.ToString());
            Site.Peer.Send(Injection.IcmpError(row, flow, Site));
            return;
        }
        var injection = new Injection(row, flow, Site);
        flow.SentFin |= injection.Segment.Has(Control.F);
        Log(">", flow, string.Join(", ", injection.Distortions.Prepend(flow.Describe(injection.Segment, isOurs: true))));
        injection.SendFrom(Site.Peer);
    }

    /// <summary>The oldest unread segment, or null if none comes by the deadline.</summary>
    public async Task<Arrival?> NextAsync(TimeSpan deadline)
    {
        var alarm = new Alarm(Site.Peer.Simulator, _arrival.Set);
        alarm.SetAt(deadline);
        while (_unread.Count == 0 && Now < deadline)
            await _arrival.WaitAsync(_attempt.Cancellation);
        alarm.Cancel();
        if (_unread.TryPeek(out var next) && next.Time <= deadline)
            return _unread.Dequeue();
        return null;
    }

    public void ForgetUnread() => _unread.Clear();

    public void Log(string mark, Flow flow, string text)
    {
        // Most scripts have only one connection, so the first one is not labelled.
        if (flow != this[1])
            text = $"conn {_flows.First(entry => entry.Value == flow).Key}: {text}";
        _attempt.Conversation.Add(mark, string.Create(CultureInfo.InvariantCulture, $"{(Now - _start).TotalSeconds:0.000} {text}"));
    }

    public void Dispose()
    {
        Site.Peer.Heard -= Hear;
        ResetAll();
    }

    /// <summary>
    /// Resets the open connections. If one has acknowledged more since its last reset, that reset missed, and it gets another.
    /// </summary>
    public void ResetAll()
    {
        foreach (var flow in _flows.Values)
        {
            if (flow.HeardSyn && _resets.Add((flow.Port, flow.Acknowledged)))
                Reset(Site, flow.Port, flow.Acknowledged);
        }
    }

    /// <summary>Resets a connection whose next sequence number the stack takes to be <paramref name="sequence"/>.</summary>
    public static void Reset(TcpSite site, ushort port, uint sequence) =>
        site.Peer.Send(new Segment(port, site.Port, sequence, 0, Control.R, 0).ToDatagram(site.Peer.Address, site.Peer.StackAddress));

    private void Hear(Datagram datagram)
    {
        if (datagram.Protocol != Datagram.Tcp || Segment.Parse(datagram.Payload) is not { } segment || segment.SourcePort != Site.Port)
            return;
        if (_flows.Values.FirstOrDefault(flow => flow.Port == segment.DestinationPort) is not { } flow || _unread.Count == MaxUnread)
            return;
        flow.Hear(segment);
        _unread.Enqueue(new Arrival(Now, flow, datagram, segment));
        Log("<", flow, flow.Describe(segment, isOurs: false));
        if (SegmentRules.Check(datagram, segment, flow) is { } violation)
            _attempt.Report(violation);
        _arrival.Set();
    }
}
