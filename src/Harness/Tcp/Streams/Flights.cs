using Conformance.Harness.Core.Features;
using Conformance.Harness.Tcp.Probe;

namespace Conformance.Harness.Tcp.Streams;

/// <summary>Lets a stack send one flight at a time. A flight is all that it sends before it has to wait for an ACK.</summary>
internal static class Flights
{
    // Slow start doubles a flight each round, so a stack that has not reached a modest size after this many never will.
    private const int MaxRounds = 7;

    // Longer than the gaps inside a flight, and shorter than any common retransmission timeout.
    private static readonly TimeSpan Gap = TimeSpan.FromMilliseconds(40);
    private static readonly TimeSpan Longest = TimeSpan.FromSeconds(1);

    /// <summary>Waits until the stack has sent a flight that we have not acknowledged. Returns its length in bytes.</summary>
    public static async Task<int> AwaitAsync(Endpoint endpoint)
    {
        var flow = endpoint.Flow;
        if (!await endpoint.Probe.UntilAsync(() => Outstanding(flow) > 0, endpoint.Probe.Site.Timeout))
            throw endpoint.Probe.Violation(Lapse.NothingSent, "expected the stack to send data, but none came", "its data");
        await endpoint.AwaitSilenceAsync(Gap, Longest);
        return Outstanding(flow);
    }

    public static int Outstanding(Flow flow) => (int)(flow.StackNext - flow.AckSent);

    /// <summary>Takes and acknowledges what has come, and holds back what comes next.</summary>
    public static void Take(Endpoint endpoint, ReceivingStyle style)
    {
        endpoint.Receiver.Goal = null;
        endpoint.Receiver.Resume(style);
        endpoint.Receiver.Pause();
    }

    /// <summary>Acknowledges flights until one has so many segments, and leaves that one unacknowledged. Skips if none has.</summary>
    public static async Task<int> GrowAsync(Endpoint endpoint, int segments)
    {
        for (var round = 0; round < MaxRounds && !endpoint.Flow.HeardFin; round++)
        {
            var length = await AwaitAsync(endpoint);
            var count = endpoint.Arrivals.Count(arrival => arrival.IsNew && !endpoint.Flow.AckSent.IsAfter(arrival.Segment.Sequence));
            if (count >= segments && length > (segments - 1) * endpoint.Flow.LargestPayload)
                return length;
            Take(endpoint, ReceivingStyle.Plain);
        }

        throw new SkipException($"the stack never has {segments} segments in flight", SkipReason.Unsupported);
    }
}
