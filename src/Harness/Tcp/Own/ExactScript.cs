using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Tcp.Probe;
using Conformance.Stack.Simulation;

namespace Conformance.Harness.Tcp.Own;

/// <summary>Plays a table to our own stack, which must send exactly the segments in it, at the times in it.</summary>
internal sealed class ExactScript(TcpProbe probe, SocketCalls calls)
{
    // The clock moves on a little after each row, so that all its effects have happened before the next row.
    private static readonly TimeSpan TimePerRow = TimeSpan.FromMicroseconds(1);

    // Those microseconds add up, so a segment may be this much early or late.
    private static readonly TimeSpan Tolerance = TimeSpan.FromMilliseconds(1);

    public async Task PlayAsync(IEnumerable<Row> rows)
    {
        var previous = probe.Now;
        foreach (var row in rows)
        {
            if (row["dir"] == "out")
                previous = await ExpectAsync(row, previous);
            else
                previous = await ActAsync(row, previous + row.Time.Earliest);
        }
        await RequireSilenceAsync(probe.Now + TimePerRow);
    }

    private async Task<TimeSpan> ActAsync(Row row, TimeSpan time)
    {
        await RequireSilenceAsync(time > probe.Now ? time : probe.Now);
        if (row["dir"] == "in")
        {
            probe.Send(row);
        }
        else if (row["dir"] == "app")
        {
            probe.Log("#", probe[row.Connection], row["with"]);
            foreach (var call in row.Words)
                calls.Make(call, probe[row.Connection]);
        }
        else if (row["dir"] != "none")
        {
            throw new FeatureException($"dir is in, out, app or none here, not \"{row["dir"]}\"");
        }
        await probe.Site.Peer.Simulator.Clock.DelayAsync(TimePerRow);
        calls.FindSocket(probe[row.Connection]);
        return probe.Now;
    }

    private async Task<TimeSpan> ExpectAsync(Row row, TimeSpan previous)
    {
        var (earliest, latest) = row.Time;
        var when = row["time"] == "" ? "at once" : $"at {row["time"]} s";
        var arrival = await probe.NextAsync(previous + latest + Tolerance)
            ?? throw new ViolationException($"expected \"{row}\" {when}, but nothing came");
        var isEarly = arrival.Time < previous + earliest - Tolerance;
        if (arrival.Flow != probe[row.Connection] || !arrival.Matches(row, exactly: true) || isEarly)
        {
            throw new ViolationException(
                $"expected \"{row}\" {when}, but \"{arrival}\" came after {Math.Max(0, (arrival.Time - previous).TotalSeconds):0.###} s"
            );
        }

        var payload = arrival.Segment.Payload;
        return payload.SequenceEqual(Octets.Text(arrival.Segment.Sequence - arrival.Flow.StackOrigin, payload.Length))
            ? arrival.Time
            : throw new ViolationException($"expected \"{arrival}\" to hold the bytes that were written, but it held others");
    }

    private async Task RequireSilenceAsync(TimeSpan until)
    {
        if (await probe.NextAsync(until) is { } arrival)
            throw new ViolationException($"expected no segment here, but the stack sent \"{arrival}\"");
    }
}
