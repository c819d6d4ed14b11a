using Conformance.Harness.Core.Features;
using Conformance.Harness.Tcp.Probe;
using Conformance.Harness.Tcp.Services;
using Conformance.Harness.Tcp.Streams;
using Reqnroll;

namespace Conformance.Harness.Tcp.Steps;

/// <summary>When a stack resends and probes.</summary>
[Binding]
[Protocol(TcpSite.Protocol)]
internal sealed class TimerSteps(Client client)
{
    // Doubling is asked for. A timer that ticks coarsely may show a little less.
    private const double Growth = 1.7;

    // Some stacks keep their first few pauses equal, and a coarse timer rounds short ones up to the same tick.
    private const int EqualPauses = 3;
    private static readonly TimeSpan EqualTime = TimeSpan.FromSeconds(6);

    // The first pause may be short by one tick of a coarse timer, which hardly matters from this length on.
    private static readonly TimeSpan LongPause = TimeSpan.FromSeconds(2);

    // Backing off and then measuring takes about three round trips, and a slow average a few more.
    private const int RoundsToLearn = 7;

    private TcpProbe Probe => client.Probe;

    private Flow Flow => Probe[1];

    [Then("^the stack resends ever more slowly$")]
    public Task BacksOffAsync() =>
        RequireGrowthAsync("resent", segment => !segment.Sequence.IsAfter(Flow.AckSent) && segment.End.IsAfter(Flow.AckSent));

    [Then("^the stack probes ever more slowly$")]
    public Task ProbesSlowerAsync()
    {
        client.Session.Endpoint.Receiver.Resume(ReceivingStyle.Plain);
        return RequireGrowthAsync("probed", Flow.IsProbe);
    }

    [StepDefinition("^the stack probes my window$")]
    public async Task ProbesAsync()
    {
        var start = Probe.Now;
        var probe = await NextAsync(Flow.IsProbe, Endpoint.ProbeTime);
        if (Flow.WasReset)
            throw Probe.Violation(Lapse.Reset, "expected a probe of our shut window, but the stack reset the connection");
        if (probe is null)
        {
            var message = $"expected a probe of our shut window, but none came in {(Probe.Now - start).TotalSeconds:0} s";
            throw Probe.Violation(Lapse.NoProbe, message);
        }

        if (probe.SkipsAhead)
            throw Probe.Violation(Lapse.NoProbe, $"expected a probe to start with the next byte, but \"{probe}\" leaves that one out");
    }

    [Then(@"^the stack stops resending when my ACKs are steadily (\d(?:\.\d+)?) s late$")]
    public async Task AdaptsAsync(string seconds)
    {
        var delay = Row.Seconds(seconds);
        var endpoint = client.Session.Endpoint;
        await Flights.AwaitAsync(endpoint);
        var secondRound = Probe.Now + delay;
        Probe.NoteOddity("ack after");
        endpoint.Receiver.Resume(ReceivingStyle.Plain with { AckDelay = delay });
        List<Arrival> Settled() =>
            endpoint.Arrivals.FindAll(arrival => arrival.IsNew && arrival.Time >= secondRound && arrival.Time + delay <= Probe.Now);
        // It is the oldest segment of a flight that a timeout resends.
        bool IsSpared(Arrival first) =>
            !endpoint.Arrivals.Exists(later =>
                later is { IsNew: false, Segment.Payload.Length: > 0 } && later.Time > first.Time && later.Time < first.Time + delay
            );
        if (await Probe.UntilAsync(() => Settled().Exists(IsSpared), RoundsToLearn * delay))
            return;
        if (Settled() is not [var earliest, .., var latest] || latest.Time - earliest.Time < 2 * delay)
            throw new SkipException("the stack sent too little to show its timer", SkipReason.Unjudged);
        var message = $"expected the timer to adapt to a round trip of {seconds} s, but after {RoundsToLearn} it still resent every flight";
        throw Probe.Violation(Lapse.ResentEarly, message);
    }

    private async Task<Arrival?> NextAsync(Func<Segment, bool> isWanted, TimeSpan limit)
    {
        Arrival? found = null;
        bool IsOver()
        {
            while (found is null && Probe.TakeUnread() is { } arrival)
                found = arrival.Flow == Flow && isWanted(arrival.Segment) ? arrival : null;
            return found is not null || Flow.WasReset;
        }

        await Probe.AwaitTimerAsync(IsOver, limit, Flow);
        return found;
    }

    private async Task RequireGrowthAsync(string verb, Func<Segment, bool> isRepetition)
    {
        Probe.ForgetUnread();
        List<TimeSpan> times = [Flow.LastHeard];
        var pauses = new List<TimeSpan>();
        while (pauses.Count <= EqualPauses || times[^1] - times[0] < EqualTime)
        {
            if (await NextAsync(isRepetition, 2 * Endpoint.ResendTime) is not { } arrival)
                break;
            // A stack may send one segment in several pieces.
            if (arrival.Time - times[^1] < TimeSpan.FromMilliseconds(5))
                continue;
            pauses.Add(arrival.Time - times[^1]);
            times.Add(arrival.Time);
            var yardstick = pauses[0] >= LongPause ? pauses[0] : pauses.ElementAtOrDefault(1);
            if (yardstick > TimeSpan.Zero && pauses[^1] >= Growth * yardstick)
                return;
        }

        if (pauses.Count <= EqualPauses)
            throw new SkipException($"the stack {verb} {pauses.Count} times, which is too few to show a pattern", SkipReason.Unjudged);
        var message = $"expected growing pauses, but the stack {verb} {pauses.Count} times, every {pauses[^1].TotalSeconds:0.##} s";
        throw Probe.Violation(Lapse.NoBackoff, message);
    }
}
