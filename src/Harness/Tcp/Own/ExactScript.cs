using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Tcp.Probe;
using Conformance.Stack.Simulation;

namespace Conformance.Harness.Tcp.Own;

/// <summary>Plays rows to our own stack, which must send what they say, when they say, and nothing else.</summary>
internal sealed class ExactScript(Exchange exchange, SocketCalls calls)
{
    // Each row takes an instant, so that what it causes has happened before the next. The slack covers their sum.
    private static readonly TimeSpan Instant = TimeSpan.FromMicroseconds(1),
        Slack = TimeSpan.FromMilliseconds(1);

    public async Task PlayAsync(IEnumerable<Row> rows)
    {
        var previous = exchange.Now;
        foreach (var row in rows)
            previous = row["dir"] == "out" ? await ExpectAsync(row, previous) : await ActAsync(row, previous + row.Time.Earliest);
        await RequireSilenceAsync(exchange.Now + Instant);
    }

    private async Task<TimeSpan> ActAsync(Row row, TimeSpan time)
    {
        await RequireSilenceAsync(time > exchange.Now ? time : exchange.Now);
        if (row["dir"] == "in")
        {
            exchange.Send(row);
        }
        else if (row["dir"] == "app")
        {
            exchange.Log("#", exchange[row.Connection], row["with"]);
            foreach (var call in row.Words)
                calls.Make(call, exchange[row.Connection]);
        }
        else if (row["dir"] != "none")
        {
            throw new FeatureException($"dir is in, out, app or none here, not \"{row["dir"]}\"");
        }
        await exchange.Site.Peer.Simulator.Clock.DelayAsync(Instant);
        calls.FindSocket(exchange[row.Connection]);
        return exchange.Now;
    }

    private async Task<TimeSpan> ExpectAsync(Row row, TimeSpan previous)
    {
        var (earliest, latest) = row.Time;
        var when = row["time"] == "" ? "at once" : $"at {row["time"]} s";
        var arrival = await exchange.NextAsync(previous + latest + Slack)
            ?? throw new ViolationException($"expected \"{row}\" {when}, but nothing came");
        if (arrival.Flow != exchange[row.Connection] || !arrival.Matches(row, exactly: true) || arrival.Time < previous + earliest - Slack)
        {
            throw new ViolationException(
                $"expected \"{row}\" {when}, but \"{arrival}\" came after {Math.Max(0, (arrival.Time - previous).TotalSeconds):0.###} s"
            );
        }

        var payload = arrival.Segment.Payload;
        return payload.SequenceEqual(Octets.Text(arrival.Segment.Sequence - arrival.Flow.StackOrigin, payload.Length))
            ? arrival.Time
            : throw new ViolationException($"\"{arrival}\" did not hold the bytes that were written");
    }

    private async Task RequireSilenceAsync(TimeSpan until)
    {
        if (await exchange.NextAsync(until) is { } arrival)
            throw new ViolationException($"the stack sent \"{arrival}\", which the script does not expect");
    }
}
