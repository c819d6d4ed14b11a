using System.Globalization;
using Conformance.Harness.Core.Observing;
using Conformance.Stack.Simulation;

namespace Conformance.Harness.Tcp.Probe;

/// <summary>The segments of one scenario: it sends ours, and collects and logs the stack's. Disposing resets its connections.</summary>
internal sealed class Exchange : IDisposable
{
    private const int MaxUnread = 4096;

    private readonly Dictionary<int, Flow> _flows = [];
    private readonly HashSet<(ushort Port, uint Sequence)> _resets = [];
    private readonly Queue<Arrival> _unread = new();
    private readonly Attempt _attempt;
    private readonly Signal _arrival;
    private readonly TimeSpan _start;

    public Exchange(TcpSite site, Attempt attempt)
    {
        (Site, _attempt, _start) = (site, attempt, site.Peer.Simulator.Now);
        _arrival = new Signal(site.Peer.Simulator, () => "the script waits for a segment");
        site.Peer.Heard += Hear;
    }

    public TcpSite Site { get; }

    /// <summary>Our initial sequence number, where it is not left to chance.</summary>
    public uint? InitialSequence { get; set; }

    public TimeSpan Now => Site.Peer.Simulator.Now;

    public IReadOnlyCollection<Flow> Flows => _flows.Values;

    public Flow this[int connection] =>
        _flows.GetValueOrDefault(connection)
        ?? (_flows[connection] = new Flow(Site.NextPort(), InitialSequence ?? (uint)Site.Peer.Simulator.Random.NextInt64(1, 1L << 32)));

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
        Log(">", flow, string.Join(", ", injection.Oddities.Prepend(flow.Describe(injection.Segment, isOurs: true))));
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
        return _unread.TryPeek(out var next) && next.Time <= deadline ? _unread.Dequeue() : null;
    }

    public void ForgetUnread() => _unread.Clear();

    public void Log(string mark, Flow flow, string text) =>
        _attempt.Conversation.Add(
            mark,
            string.Create(
                CultureInfo.InvariantCulture,
                $"{(Now - _start).TotalSeconds:0.000} {(flow == this[1] ? "" : $"conn {_flows.First(entry => entry.Value == flow).Key}: ")}{text}"
            )
        );

    public void Dispose()
    {
        Site.Peer.Heard -= Hear;
        ResetAll();
    }

    /// <summary>Resets the open connections. One that has acknowledged more since its last reset was not ended by it, and gets another.</summary>
    public void ResetAll()
    {
        foreach (var flow in _flows.Values.Where(flow => flow.HeardSyn && _resets.Add((flow.Port, flow.Acknowledged))))
            Reset(Site, flow.Port, flow.Acknowledged);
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
