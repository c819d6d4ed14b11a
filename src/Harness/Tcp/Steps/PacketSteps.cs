using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Tcp.Own;
using Conformance.Harness.Tcp.Probe;
using Conformance.Stack.Simulation;
using Conformance.Stack.Tcp;
using Reqnroll;

namespace Conformance.Harness.Tcp.Steps;

/// <summary>Talking to a TCP segment by segment. Steps that reach inside a stack skip the scenario unless it is ours.</summary>
[Binding]
[Protocol(TcpSite.Protocol)]
internal sealed class PacketSteps(ScenarioContext scenario, TcpProbe probe, Attempt attempt)
{
    // Connections that a step opens for itself get numbers that no table can name.
    private const int SpareConnection = Row.MaxConnection + 1;

    // A stack that sends a segment fewer than four times in this period is slow enough, whatever its pattern.
    private static readonly TimeSpan BackoffPeriod = TimeSpan.FromSeconds(13);

    // In process, our stack needs only an instant to make a connection ready for accept.
    private static readonly TimeSpan AcceptWait = TimeSpan.FromMicroseconds(1);

    // Another stack's program gets time to send its greeting, so that the greeting comes before the rows that follow.
    private static readonly TimeSpan GreetingWait = TimeSpan.FromMilliseconds(50);

    // This is long enough for several ARP requests, in case one is lost.
    private static readonly TimeSpan ArpWait = TimeSpan.FromSeconds(0.6);

    private bool _isReachable;
    private int _spares;

    private bool IsOwn => scenario.ScenarioContainer.IsRegistered<OwnStack>();

    private OwnStack Own => IsOwn ? scenario.ScenarioContainer.Resolve<OwnStack>() : throw new SkipException("needs the in-process system");

    private SocketCalls Calls => field ??= new SocketCalls(Own);

    private WirePeer Peer => probe.Site.Peer;

    [Given("^the stack has the limits of ktcp$")]
    public void UseKtcp() => Own.Settings = TcpSettings.Ktcp;

    [Given(@"^the stack has a (receive buffer|send buffer|backlog) of ([1-9]\d{0,6})$")]
    public void Limit(string what, int size) =>
        Own.Settings = what switch
        {
            "receive buffer" => Own.Settings with { ReceiveBuffer = size },
            "send buffer" => Own.Settings with { SendBuffer = size },
            _ => Own.Settings with { Backlog = size },
        };

    [Given(@"^(my|the stack's) initial sequence number is (\d{1,10})$")]
    public void StartAt(string whose, long number)
    {
        if (whose == "my")
            probe.InitialSequence = (uint)number;
        else
            Own.Settings = Own.Settings with { InitialSequence = (uint)number };
    }

    [Given("^a listening port$")]
    public async Task ListenAsync()
    {
        await ReachAsync();
        if (IsOwn)
            Calls.Make("listen", probe[1]);
    }

    [Given("^a listening port whose program (greets|closes after me|greets and closes after me)$")]
    public async Task ServeAsync(string habit)
    {
        SkipIfProgram(habits => habit != "closes after me" && !habits.Greets, "does not speak first");
        SkipIfProgram(habits => habit != "greets" && !habits.ClosesAfterUs, "does not close when its input ends");
        await ReachAsync();
        if (IsOwn)
            _ = Own.ServeAsync();
    }

    [Then("^the stack resends ever more slowly$")]
    public async Task BacksOffAsync()
    {
        var times = new List<TimeSpan>();
        var deadline = probe.Now + BackoffPeriod;
        while (await probe.NextAsync(deadline) is { } arrival)
        {
            if (arrival.Segment.Payload.Length > 0 && arrival.Segment.Sequence == arrival.Flow.StackOrigin + 1)
                times.Add(arrival.Time);
            // A tail loss probe may come between the first two.
            if (times.Count >= 4 && times[^1] - times[^2] > 1.5 * (times[2] - times[1]))
                return;
        }
        if (times.Count >= 4)
        {
            var interval = (times[^1] - times[^2]).TotalSeconds;
            throw new ViolationException($"expected growing pauses, but the stack resent {times.Count} times, every {interval:0.##} s");
        }
    }

    [Given("^an open connection$")]
    public Task OpenAsync() => OpenAsync(Row.UsualOptions);

    [Given("^an open connection whose SYN had \"(.*)\"$")]
    public async Task OpenAsync(string options)
    {
        SkipIfProgram(habits => habits.HangsUpAtOnce, "closes every connection at once");
        await ListenAsync();
        await PlayTolerantlyAsync([Row.Of("in", "S", "0", with: options), Row.Of("out", "SA", "0", "1"), Row.Of("in", "A", "1", "1")]);
        await attempt.Clock.DelayAsync(IsOwn ? AcceptWait : GreetingWait, attempt.Cancellation);
        if (IsOwn)
            Calls.Make("accept", probe[1]);
    }

    [StepDefinition("^the exchange is exactly:$")]
    public async Task PlayExactlyAsync(Table table)
    {
        await ReachAsync();
        await new ExactScript(probe, Calls).PlayAsync(RowsOf(table));
    }

    [StepDefinition("^the exchange includes:$")]
    public async Task PlayAsync(Table table)
    {
        var rows = RowsOf(table);
        if (rows.Any(row => row["dir"] == "in" && row["len"] != ""))
            SkipIfProgram(habits => habits.HangsUpAtOnce || habits.HangsUpOnData, "closes a connection that brings it data");
        await ReachAsync();
        await PlayTolerantlyAsync(rows);
    }

    [Then("^the stack still accepts connections$")]
    public async Task AcceptsAsync()
    {
        var flow = await OpenSpareAsync();
        if (!flow.HeardSyn)
            throw new ViolationException("expected a SYN-ACK for a new SYN, but none came");
    }

    [When(@"^I send (\d{1,5}) SYNs from other ports and answer none$")]
    public async Task FloodAsync(int count)
    {
        // This skips the scenario unless the stack is ours, because nobody else's may be flooded.
        _ = Own;
        for (var i = 0; i < count; i++)
        {
            var syn = new Segment(probe.Site.NextPort(), probe.Site.Port, (uint)i, 0, Control.S, 1000);
            Peer.Send(syn.ToDatagram(Peer.Address, Peer.StackAddress));
        }

        await attempt.Clock.DelayAsync(TimeSpan.FromMilliseconds(1), attempt.Cancellation);
    }

    [Then("^the initial sequence numbers of four connections follow no simple rule$")]
    public async Task UnpredictableAsync()
    {
        // A counter or a bare clock moves forward a little each time. By chance all three steps are this small once in 100 million runs.
        const uint Small = 1 << 23;
        var numbers = new List<uint>();
        while (numbers.Count < 4)
        {
            numbers.Add(
                await OpenSpareAsync() is { HeardSyn: true } flow ? flow.StackOrigin : throw new SkipException("a SYN got no SYN-ACK")
            );
        }

        if (numbers.Zip(numbers.Skip(1), (before, after) => after - before).All(step => step < Small))
            throw new ViolationException($"expected unpredictable initial sequence numbers, but they were {string.Join(", ", numbers)}");
    }

    [Then(@"^the stack does not answer ARP for ([\d.]+)$")]
    public async Task ClaimsNoOtherAsync(string address)
    {
        await ReachAsync();
        var other = Octets.Of(Row.Address(address));
        if (other == Peer.StackAddress)
            throw new SkipException($"{address} is the stack's own address");
        attempt.Conversation.Add(">", $"ARP request for {address}");
        if (await Peer.StackClaimsAsync(other, ArpWait, attempt.Cancellation))
            throw new ViolationException($"expected no ARP reply for {address}, but the stack sent one, which takes that host's traffic");
    }

    [Then("^the stack has asked for my Ethernet address again$")]
    public void AskedAgain()
    {
        if (Peer.ArpRequests == 0)
            throw new ViolationException("expected an ARP request, but saw none");
    }

    private static List<Row> RowsOf(Table table)
    {
        if (table.RowCount == 0)
            throw new FeatureException("the table has no rows");
        return [.. table.Rows.Select(row => new Row(row))];
    }

    private Task PlayTolerantlyAsync(IEnumerable<Row> rows) => new TolerantScript(probe, attempt.Cancellation).PlayAsync(rows);

    private void SkipIfProgram(Func<ProgramHabits, bool> does, string what)
    {
        if (!IsOwn && does(scenario.ScenarioContainer.Resolve<ProgramHabits>()))
            throw new SkipException($"the program behind the port {what}");
    }

    /// <summary>Sends a SYN from a new port and waits for its answer.</summary>
    private async Task<Flow> OpenSpareAsync()
    {
        // A script's own connections may fill a small stack's backlog.
        if (!IsOwn)
            probe.ResetAll();
        var flow = probe[SpareConnection + _spares];
        _spares++;
        probe.Send(Row.Syn, flow);
        var deadline = probe.Now + probe.Site.Timeout;
        while (!flow.HeardSyn && await probe.NextAsync(deadline) is not null)
            attempt.Cancellation.ThrowIfCancellationRequested();
        return flow;
    }

    /// <summary>Starts our stack, now that the steps that set it up are over. Any other stack was found when the run began.</summary>
    private async Task ReachAsync()
    {
        if (_isReachable || !IsOwn)
            return;
        _ = Own.Stack;
        _isReachable = await Peer.FindStackAsync(probe.Site.Timeout, attempt.Cancellation);
        if (!_isReachable)
            throw new ViolationException("expected an ARP reply from the stack, but none came");
    }
}
