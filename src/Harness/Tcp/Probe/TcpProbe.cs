using System.Globalization;
using Conformance.Harness.Core.Observing;
using Conformance.Stack.Simulation;

namespace Conformance.Harness.Tcp.Probe;

/// <summary>Sends the segments of one scenario, and collects, checks and logs the stack's.</summary>
internal sealed class TcpProbe : IDisposable
{
    // No script leaves this many unread. A stack that floods the link must not fill our memory.
    private const int MaxUnread = 4096;

    // Connections that a step opens for itself get numbers that no table can name.
    private const int FirstSpare = Row.MaxConnection + 1;

    // An ICMP error has 8 bytes of its own, and then quotes our IP header and the segment, which starts with our port.
    private const int QuotedPortAt = 28;

    // A brief wait is this much longer than the timeout. That leaves room for the longest usual first timer, BSD's probe after 5 s.
    private static readonly TimeSpan BriefExtra = TimeSpan.FromSeconds(3);

    private readonly Dictionary<int, Flow> _flows = [];
    private readonly Queue<Arrival> _unread = new();
    private readonly HashSet<string> _oddities = [];
    private readonly Attempt _attempt;
    private readonly Signal _news;
    private readonly TimeSpan _start;
    private int _spares;

    public TcpProbe(TcpSite site, Attempt attempt)
    {
        Site = site;
        Port = site.Port;
        _attempt = attempt;
        _start = site.Peer.Simulator.Now;
        _news = new Signal(site.Peer.Simulator, () => "the script waits for a segment");
        Cancellation = attempt.Cancellation;
        site.Peer.Heard += Hear;
    }

    public TcpSite Site { get; }

    public CancellationToken Cancellation { get; set; }

    /// <summary>The stack's port for the connections that are mentioned from now on.</summary>
    public ushort Port { get; set; }

    /// <summary>What our data starts with on those connections.</summary>
    public byte[] Prefix { get; set; } = [];

    /// <summary>Our initial sequence number. If it is null, each connection gets a random one.</summary>
    public uint? InitialSequence { get; set; }

    /// <summary>Long waits end early, because this attempt only looks for what is worth a closer look.</summary>
    public bool IsBrief { get; init; }

    /// <summary>A long wait has ended early, so what did not come might have come later.</summary>
    public bool WasCutShort { get; private set; }

    /// <summary>When we last sent something unusual.</summary>
    public TimeSpan? LastOddity { get; private set; }

    public TimeSpan Now => Site.Peer.Simulator.Now;

    public IReadOnlyCollection<Flow> Flows => _flows.Values;

    /// <summary>The connection with this number in the script. It gets its ports when it is first mentioned.</summary>
    public Flow this[int connection] => _flows.GetValueOrDefault(connection) ?? Begin(connection, preamble: 0);

    /// <summary>Lets a script's number stand for a new connection. One that had the number is still cleaned up at the end.</summary>
    /// <param name="connection">The number.</param>
    /// <param name="preamble">How many bytes we will send before the script starts, and so before the initial sequence number.</param>
    public Flow Begin(int connection, int preamble)
    {
        if (_flows.Remove(connection, out var earlier))
            _flows[FirstSpare + _spares++] = earlier;
        // Only the scenarios about it come near the places where sequence numbers wrap or change their sign.
        var initial = (uint)Site.Peer.Simulator.Random.Next(1 << 24, 1 << 29);
        if (connection < FirstSpare && InitialSequence is { } wanted)
            initial = wanted - (uint)preamble;
        return _flows[connection] = new Flow(Site.NextPort(), initial)
        {
            StackPort = Port,
            Prefix = Prefix,
            Label = connection == 1 ? null : $"conn {connection}",
        };
    }

    /// <summary>A connection that no table can name.</summary>
    public Flow NewFlow(string label)
    {
        var flow = this[FirstSpare + _spares++];
        flow.Label = label;
        return flow;
    }

    /// <summary>Stops listening to the connections so far, once they have been ended.</summary>
    public void ForgetFlows() => _flows.Clear();

    public void Send(Row row) => Send(row, this[row.Connection]);

    public void Send(Row row, Flow flow)
    {
        if (row["flags"] == "icmp")
        {
            Log(">", flow, row.ToString());
            NoteOddity($"icmp {row["with"]}");
            Site.Peer.Send(Injection.IcmpError(row, flow, Site));
            return;
        }

        Send(Injection.Of(row, flow, Site), flow, isRoutine: false);
    }

    /// <summary>A routine segment is one that any TCP would send here, so it does not count among the oddities.</summary>
    public void Send(Injection injection, Flow flow, bool isRoutine)
    {
        if (!isRoutine)
        {
            foreach (var oddity in Oddities.Of(injection.Segment, flow).Concat(injection.Distortions.Select(Oddities.OfWord)))
                NoteOddity(oddity);
        }

        if (injection.Segment.Payload.Length % 2 == 1)
            _oddities.Add(Oddities.OddLength);
        flow.NoteSent(injection.Segment, Now, injection.IsVoid);
        Log(">", flow, string.Join(", ", injection.Distortions.Prepend(flow.Describe(injection.Segment, isOurs: true))));
        injection.Send();
    }

    public void NoteOddity(string oddity)
    {
        _oddities.Add(oddity);
        LastOddity = Now;
    }

    /// <summary>What to throw when the stack has done wrong. <paramref name="details"/> count as further oddities.</summary>
    public ViolationException Violation(Lapse lapse, string message, params IEnumerable<string> details)
    {
        // Whatever made the stack resend, it may have lost its place in doing so.
        if (lapse is Lapse.WrongBytes or Lapse.NothingSent or Lapse.NotResent or Lapse.StuckWindow && Flows.Any(flow => flow.HasResent))
            details = details.Append(Oddities.Resent);
        return new ViolationException(message) { Symptom = SymptomOf(lapse, details) };
    }

    public TcpSymptom SymptomOf(Lapse lapse, params IEnumerable<string> details) =>
        new(lapse, _oddities.Concat(details).Where(oddity => Oddities.MayCause(oddity, lapse)).ToHashSet());

    /// <summary>The oldest unread segment, or null if none comes by the deadline.</summary>
    public async Task<Arrival?> NextAsync(TimeSpan deadline)
    {
        await UntilAsync(() => _unread.Count > 0, () => deadline);
        return _unread.TryPeek(out var next) && next.Time <= deadline ? _unread.Dequeue() : null;
    }

    /// <summary>Takes the oldest unread segment, if there is one.</summary>
    public Arrival? TakeUnread() => _unread.TryDequeue(out var next) ? next : null;

    public void ForgetUnread() => _unread.Clear();

    /// <summary>Returns whether the condition came true in time. It is tested again after each segment of the stack's.</summary>
    public Task<bool> UntilAsync(Func<bool> condition, TimeSpan limit)
    {
        var deadline = Now + limit;
        return UntilAsync(condition, () => deadline);
    }

    /// <summary>The same for a wait that has to outlast a timer of the stack's. It is this kind that a brief attempt cuts short.</summary>
    public async Task<bool> AwaitTimerAsync(Func<bool> condition, TimeSpan limit, Flow flow)
    {
        var start = Now;
        TimeSpan Deadline()
        {
            // A timer that has been backing off will take twice as long the next time.
            var silence = Max(Site.Timeout + BriefExtra, 2.5 * flow.LastPause);
            var brief = flow.LastHeard < start + Site.Timeout + BriefExtra ? Max(start, flow.LastHeard) + silence : start + silence;
            return IsBrief && brief < start + limit ? brief : start + limit;
        }

        var isMet = await UntilAsync(condition, Deadline);
        WasCutShort |= !isMet && Now < start + limit;
        return isMet;
    }

    public Task DelayAsync(TimeSpan time) => UntilAsync(() => false, time);

    /// <summary>Has a waiting step test its condition again, after something other than a segment has changed.</summary>
    public void Wake() => _news.Set();

    public void Log(string mark, Flow? flow, string text)
    {
        text = flow?.Label is { } label ? $"{label}: {text}" : text;
        _attempt.Conversation.Add(mark, string.Create(CultureInfo.InvariantCulture, $"{(Now - _start).TotalSeconds:0.000} {text}"));
    }

    /// <summary>Logs what follows as routine, which short reports leave out, or stops doing so.</summary>
    public void MarkRoutine(bool isRoutine) => _attempt.Conversation.IsRoutine = isRoutine;

    public void Dispose() => Site.Peer.Heard -= Hear;

    private static TimeSpan Max(TimeSpan one, TimeSpan other) => one > other ? one : other;

    private async Task<bool> UntilAsync(Func<bool> condition, Func<TimeSpan> deadline)
    {
        var alarm = new Alarm(Site.Peer.Simulator, _news.Set);
        try
        {
            while (!condition())
            {
                if (Now >= deadline())
                    return false;
                alarm.SetAt(deadline());
                await _news.WaitAsync(Cancellation);
            }

            return true;
        }
        finally
        {
            alarm.Cancel();
        }
    }

    private void Hear(Datagram datagram)
    {
        // Some stacks refuse with ICMP, and a reader should see that something came.
        if (datagram is { Protocol: Datagram.Icmp, Payload: [3, var code, .., _] and { Length: >= 32 } quote })
        {
            foreach (var refused in Flows.Where(flow => flow.Port == Octets.Two(quote, QuotedPortAt)))
                Log("<", refused, $"icmp type 3 code {code}");
        }

        if (datagram.Protocol != Datagram.Tcp || Segment.Parse(datagram.Payload) is not { } segment)
            return;
        if (_flows.Values.FirstOrDefault(flow => flow.Port == segment.DestinationPort) is not { } flow)
            return;
        if (flow.StackPort == 0 && segment.Has(Control.S))
            flow.StackPort = segment.SourcePort;
        if (segment.SourcePort != flow.StackPort)
            return;
        // This answers a segment that had the ports of an open connection, but another host's address.
        if (flow.IsOpen && datagram.Destination != (flow.Station ?? Site.Peer.Home).Address)
        {
            Log("<", flow, $"{flow.Describe(segment, isOurs: false)}, to {Octets.Dotted(datagram.Destination)}");
            return;
        }

        foreach (var violation in SegmentRules.Check(datagram, segment, flow))
            _attempt.Report(violation);
        var arrival = new Arrival(Now, flow, datagram, segment)
        {
            IsNew = !segment.IsBare && segment.End.IsAfter(flow.StackNext),
            SkipsAhead = !segment.IsBare && segment.Sequence.IsAfter(flow.StackNext),
        };
        if (_unread.Count == MaxUnread)
            _unread.Dequeue();
        _unread.Enqueue(arrival);
        flow.Hear(arrival);
        Log("<", flow, flow.Describe(segment, isOurs: false));
        flow.Announce(arrival);
        _news.Set();
    }
}
