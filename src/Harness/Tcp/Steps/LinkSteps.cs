using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Tcp.Probe;
using Conformance.Harness.Tcp.Services;
using Reqnroll;

namespace Conformance.Harness.Tcp.Steps;

/// <summary>What lies under a stack's TCP: frames, ARP and ping.</summary>
[Binding]
[Protocol(TcpSite.Protocol)]
internal sealed class LinkSteps(StackUnderTest stack, Client client) : IDisposable
{
    private const int AddressTries = 4;
    private const int PingBurst = 20;

    // This is long enough for several ARP requests, in case one is lost.
    private static readonly TimeSpan ArpWait = TimeSpan.FromSeconds(0.6);

    private readonly List<Station> _stations = [];

    private TcpProbe Probe => client.Probe;

    private WirePeer Peer => Probe.Site.Peer;

    /// <summary>The host that the scenario is about.</summary>
    private Station Station => _stations.Count > 0 ? _stations[0] : Peer.Home;

    [Given("^an address that the stack has not met$")]
    public async Task MeetAsync()
    {
        await stack.ReachAsync();
        await stack.ChooseOpenPortAsync();
        _stations.Add(Peer.AddStation(await FindFreeAddressAsync()));
        Probe.NoteOddity("new address");
        Peer.HeardArp += LogArp;
    }

    [StepDefinition("^that address can open a connection$")]
    public async Task ConnectAsync()
    {
        var flow = client.NewHelper($"{Station}");
        flow.Station = Station;
        try
        {
            await client.ConnectAsync(flow);
        }
        catch (ViolationException) when (Station.MisdeliveredTo is not null)
        {
            RequireDelivery();
        }

        RequireDelivery();
    }

    [When("^other frames come between the stack's ARP request and my reply$")]
    public async Task DistractAsync()
    {
        _stations.Add(Peer.AddStation(await FindFreeAddressAsync()));
        var other = _stations[^1];
        Station.AnswersArp = false;
        Probe.NoteOddity("other frames");
        var flow = client.NewHelper($"{Station}");
        flow.Station = Station;
        Probe.Send(Row.Syn, flow);
        await AwaitArpRequestAsync(() => flow.HeardSyn);
        Probe.Log(">", null, $"ARP reply: {other} is at {Octets.Mac(other.Mac)}");
        Peer.AnswerFor(other);
        Send(new ArpMessage(ArpMessage.Request, other.Mac, other.Address, new byte[6], Peer.StackAddress));
        await Probe.DelayAsync(Expectation.Moment);
        AnswerArp();
        await Probe.DelayAsync(Expectation.Moment);
    }

    [When("^that address moves to another card and says so with ARP$")]
    public async Task MoveAsync()
    {
        await client.EndConnectionsAsync();
        Station.Mac = Peer.NewMac();
        Probe.NoteOddity("new card");
        Send(new ArpMessage(ArpMessage.Request, Station.Mac, Station.Address, new byte[6], Peer.StackAddress));
        await Probe.DelayAsync(Expectation.Moment);
        Station.MisdeliveredTo = null;
    }

    [Then("^the stack answers an ARP request from that address$")]
    public async Task AnswersArpAsync()
    {
        ArpMessage? reply = null;
        void Listen(ArpMessage message)
        {
            if (message.Operation == ArpMessage.Reply && message.Sender == Peer.StackAddress)
                reply = message;
        }

        Peer.HeardArp += Listen;
        Send(new ArpMessage(ArpMessage.Request, Station.Mac, Station.Address, new byte[6], Peer.StackAddress));
        await Probe.UntilAsync(() => reply is not null, Probe.Site.Timeout);
        Peer.HeardArp -= Listen;
        if (reply is null)
            throw Probe.Violation(Lapse.NoAnswer, "expected an ARP reply, but none came");
        if (reply.Target != Station.Address || !reply.TargetMac.SequenceEqual(Station.Mac))
        {
            var target = $"{Octets.Dotted(reply.Target)} at {Octets.Mac(reply.TargetMac)}";
            throw Probe.Violation(Lapse.WrongAnswer, $"expected the ARP reply to name the asker as its target, but it named {target}");
        }
    }

    [Then("^the stack keeps its answer to a ping until I have answered its ARP request$")]
    public async Task QueuesAsync()
    {
        Station.AnswersArp = false;
        using var ping = new Ping(Probe, Station, length: 8);
        ping.Send();
        await AwaitArpRequestAsync(() => ping.Reply is not null);
        await Probe.DelayAsync(Expectation.Moment);
        AnswerArp();
        if (!await ping.IsAnsweredAsync(Probe.Site.Timeout))
            throw Probe.Violation(Lapse.NothingSent, "expected the reply to the ping once we had answered ARP, but it never came");
    }

    [Then("^the stack does not send an ARP request for every datagram that waits$")]
    public async Task LimitsArpAsync()
    {
        Station.AnswersArp = false;
        using var ping = new Ping(Probe, Station, length: 8);
        for (var count = 0; count < PingBurst; count++)
        {
            ping.Send();
            await Probe.DelayAsync(ArpWait / PingBurst);
        }

        await AwaitArpRequestAsync(() => ping.Reply is not null);
        var requests = Station.ArpRequests.Count;
        AnswerArp();
        if (requests > PingBurst / 2)
        {
            var message = $"expected about one ARP request a second, but {requests} came in {ArpWait.TotalSeconds} s";
            throw Probe.Violation(Lapse.NoBackoff, message);
        }
    }

    [Then(@"^the stack does not answer ARP for ([\d.]+)$")]
    public async Task ClaimsNoOtherAsync(string address)
    {
        await stack.ReachAsync();
        var other = Octets.Of(Row.Address(address));
        if (other == Peer.StackAddress)
            throw new SkipException($"{address} is the stack's own address");
        Probe.Log(">", null, $"ARP request for {address}");
        if (await Peer.AskAsync(other, ArpWait, Probe.Cancellation) is { } mac && Peer.IsStack(mac))
            throw new ViolationException($"expected no ARP reply for {address}, but the stack sent one, which takes that host's traffic");
    }

    [Then("^the stack has asked for my Ethernet address again$")]
    public void AskedAgain()
    {
        if (Peer.Home.ArpRequests.Count == 0)
            throw new ViolationException("expected an ARP request, but saw none");
    }

    [StepDefinition(@"^the stack answers a ping with (\d{1,4}) bytes of data$")]
    public async Task PingAsync(string length)
    {
        await stack.ReachAsync();
        Probe.NoteOddity("ping");
        using var ping = new Ping(Probe, Station, Row.Number(length, 0, SynTerms.LargestPayload));
        ping.Send();
        if (!await ping.IsAnsweredAsync(Probe.Site.Timeout))
            throw Probe.Violation(Lapse.NoAnswer, "expected a reply to the ping, but none came");
        if (!ping.IsFaithful)
            throw Probe.Violation(Lapse.WrongAnswer, "expected the ping's data back with a right checksum, but the reply differed");
    }

    [When("^I send a frame of type ([0-9a-f]{4}) that holds \"((?:[0-9a-f]{2} ?){0,200})\"$")]
    public async Task SendFrameAsync(string type, string bytes)
    {
        await stack.ReachAsync();
        Probe.NoteOddity($"frame {type}");
        Probe.Log(">", null, $"a frame of type {type} with {bytes}");
        Peer.SendFrame(Convert.ToInt32(type, 16), Convert.FromHexString(bytes.Replace(" ", "", StringComparison.Ordinal)));
    }

    public void Dispose()
    {
        Peer.HeardArp -= LogArp;
        // The scenario's connections have to be closed first.
        client.AtDisposal(() => _stations.ForEach(Peer.RemoveStation));
    }

    private void LogArp(ArpMessage message)
    {
        Probe.Log("<", null, $"{message}");
        Probe.Wake();
    }

    private void Send(ArpMessage message)
    {
        Probe.Log(">", null, $"{message} at {Octets.Mac(message.SenderMac)}");
        Peer.Send(message);
    }

    private void AnswerArp()
    {
        Station.AnswersArp = true;
        Probe.Log(">", null, $"ARP reply: {Station} is at {Octets.Mac(Station.Mac)}");
        Peer.AnswerFor(Station);
    }

    private async Task AwaitArpRequestAsync(Func<bool> wasAnswered)
    {
        await Probe.UntilAsync(() => Station.ArpRequests.Count > 0 || wasAnswered(), Probe.Site.Timeout);
        if (Station.ArpRequests.Count == 0 && wasAnswered())
            throw new SkipException("the stack answers to the Ethernet address that a datagram came from", SkipReason.Unsupported);
        if (Station.ArpRequests.Count == 0)
            throw new SkipException("the stack did not ask for our Ethernet address", SkipReason.Unjudged);
    }

    private void RequireDelivery()
    {
        if (Station.MisdeliveredTo is not { } mac)
            return;
        var message = $"expected datagrams for {Station} to go to {Octets.Mac(Station.Mac)}, but one went to {Octets.Mac(mac)}";
        throw Probe.Violation(Lapse.Misdelivered, message);
    }

    /// <summary>Another host may be on the link, so an address is used only if nobody answers ARP for it.</summary>
    private async Task<uint> FindFreeAddressAsync()
    {
        for (var tries = 0; tries < AddressTries && Peer.NextUnusedAddress() is { } address; tries++)
        {
            if (await Peer.AskAsync(address, Expectation.Moment, Probe.Cancellation) is not { } mac || Peer.IsStack(mac))
                return address;
        }

        throw new SkipException("needs a free address in the link's network");
    }
}
