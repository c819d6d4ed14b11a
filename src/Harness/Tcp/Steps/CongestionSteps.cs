using Conformance.Harness.Core.Features;
using Conformance.Harness.Tcp.Probe;
using Conformance.Harness.Tcp.Services;
using Conformance.Harness.Tcp.Streams;
using Reqnroll;

namespace Conformance.Harness.Tcp.Steps;

/// <summary>How much a stack sends at once, and how it reacts to loss.</summary>
[Binding]
[Protocol(TcpSite.Protocol)]
internal sealed class CongestionSteps(Client client)
{
    // A program on a small machine may write a flight in several goes.
    private static readonly TimeSpan FlightTime = TimeSpan.FromSeconds(0.4);

    // Recovery repairs at least one segment in each round trip, and only one is lost.
    private const int RecoveryRounds = 4;

    private int _flightBeforeLoss;

    private TcpProbe Probe => client.Probe;

    private Endpoint Endpoint => client.Session.Endpoint;

    private Flow Flow => Endpoint.Flow;

    /// <summary>A stack may have a floor under the MSS, and then counts its window in segments of that size.</summary>
    private int SegmentSize => Math.Max(Flow.OurTerms.Mss, Flow.LargestPayload);

    [StepDefinition("^the stack has sent what it can$")]
    public Task AwaitFlightAsync() => Flights.AwaitAsync(Endpoint);

    [Given(@"^the stack has at least ([1-9]\d?) segments in flight$")]
    public async Task GrowAsync(int segments) => _flightBeforeLoss = await Flights.GrowAsync(Endpoint, segments);

    [Then(@"^the stack has at most ([1-9]\d?) segments in flight$")]
    public async Task LimitAsync(int segments)
    {
        await Flights.AwaitAsync(Endpoint);
        if (await Probe.UntilAsync(() => Flights.Outstanding(Flow) > segments * SegmentSize + 1, FlightTime))
        {
            var sent = $"{Flights.Outstanding(Flow)} bytes without an ACK";
            var message = $"expected at most {segments} segments of {SegmentSize} bytes in flight, but it sent {sent}";
            throw Probe.Violation(Lapse.Burst, message);
        }
    }

    [When("^I acknowledge one segment$")]
    public async Task AcknowledgeOneAsync()
    {
        await Flights.AwaitAsync(Endpoint);
        var oldest = Endpoint.Arrivals.FindLast(arrival => CoversOldest(arrival.Segment))
            ?? throw new SkipException("the link has lost the stack's first segment", SkipReason.Unjudged);
        Probe.ForgetUnread();
        Endpoint.Receiver.Acknowledge(oldest.Segment.DataEnd);
    }

    [StepDefinition("^its retransmission timer has expired$")]
    public async Task AwaitTimeoutAsync()
    {
        Probe.NoteOddity("lose");
        Probe.ForgetUnread();
        var seen = Endpoint.Arrivals.Count;
        var start = Probe.Now;
        bool HasResent() => Endpoint.Arrivals.Skip(seen).Any(arrival => CoversOldest(arrival.Segment));
        if (!await Probe.AwaitTimerAsync(HasResent, Endpoint.ResendTime, Flow))
        {
            var message = $"expected the stack to resend its oldest data, but it did not in {(Probe.Now - start).TotalSeconds:0.#} s";
            throw Probe.Violation(Lapse.NotResent, message, "its data");
        }
    }

    /// <summary>Counts from the last step that acknowledged a segment or waited for the timer.</summary>
    [Then(@"^the stack sends at most ([1-9]\d?) segments at once$")]
    public async Task LimitBurstAsync(int segments)
    {
        await Probe.DelayAsync(Expectation.Moment + 2 * Flow.RoundTrip);
        var sent = new Dictionary<uint, int>();
        while (Probe.TakeUnread() is { } arrival)
        {
            if (arrival.Flow == Flow && arrival.Segment.Payload.Length > 0)
                sent[arrival.Segment.Sequence] = arrival.Segment.Payload.Length;
        }

        if (sent.Values.Sum() > segments * SegmentSize)
            throw Probe.Violation(Lapse.Burst, $"expected at most {segments} segments at once, but the stack sent {sent.Count}");
    }

    [StepDefinition("^the first segment of the flight is lost$")]
    public void LoseFirst()
    {
        Probe.NoteOddity("lose");
        Flights.Take(Endpoint, ReceivingStyle.Plain with { Losses = [1] });
    }

    [StepDefinition("^the stack resends it at once$")]
    public async Task RetransmitsFastAsync()
    {
        var seen = Endpoint.Arrivals.Count;
        var limit = Expectation.Moment + 2 * Flow.RoundTrip;
        if (!await Probe.UntilAsync(() => Endpoint.Arrivals.Skip(seen).Any(arrival => CoversOldest(arrival.Segment)), limit))
        {
            var count = Endpoint.Receiver.DuplicateAcks;
            var message = $"expected the lost segment within {limit.TotalSeconds:0.##} s of {count} duplicate ACKs, but it did not come";
            throw Probe.Violation(Lapse.ResentLate, message);
        }
    }

    [Then("^the stack's flights are smaller once the loss is repaired$")]
    public async Task ShrinksAsync()
    {
        var recovered = Flow.StackNext;
        for (var round = 0; recovered.IsAfter(Flow.AckSent); round++)
        {
            if (round == RecoveryRounds)
                throw new SkipException("the stack did not repair the loss without a timeout", SkipReason.Unsupported);
            await Flights.AwaitAsync(Endpoint);
            Flights.Take(Endpoint, ReceivingStyle.Plain);
        }

        var after = await Flights.AwaitAsync(Endpoint);
        if (after >= _flightBeforeLoss)
            throw Probe.Violation(Lapse.Burst, $"expected less than the {_flightBeforeLoss} bytes that were in flight, but {after} came");
    }

    private bool CoversOldest(Segment segment) => !segment.Sequence.IsAfter(Flow.AckSent) && segment.DataEnd.IsAfter(Flow.AckSent);
}
