using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Stack.Simulation;

namespace Conformance.Harness.Tcp.Probe;

/// <summary>Plays a table to any stack. The stack may choose its own timing, and may send segments that the table does not name.</summary>
internal sealed class TolerantScript(TcpProbe probe, CancellationToken cancellation)
{
    // An ACK may be delayed for up to half a second, so a shorter silence would prove nothing.
    private static readonly TimeSpan DefaultSilence = TimeSpan.FromSeconds(0.6);

    public async Task PlayAsync(IEnumerable<Row> rows)
    {
        var wasSending = false;
        foreach (var row in rows)
        {
            if (row["dir"] == "in")
                await SendAsync(row, startsAnew: !wasSending);
            else if (row["dir"] == "out")
                await ExpectAsync(row);
            else if (row["dir"] == "never")
                await ForbidAsync(row);
            else
                throw new FeatureException($"dir is in, out or never here, not \"{row["dir"]}\"");
            wasSending = row["dir"] == "in";
        }
    }

    private async Task SendAsync(Row row, bool startsAnew)
    {
        if (row.Time.Earliest > TimeSpan.Zero)
            await probe.Site.Peer.Simulator.Clock.DelayAsync(row.Time.Earliest, cancellation);
        // What came before cannot be an answer to this.
        if (startsAnew)
            probe.ForgetUnread();
        probe.Send(row);
    }

    private async Task ExpectAsync(Row row)
    {
        var timeLimit = row.Time.Latest + probe.Site.Timeout;
        var deadline = probe.Now + timeLimit;
        Arrival? last = null;
        while (await probe.NextAsync(deadline) is { } arrival)
        {
            if (arrival.Flow != probe[row.Connection])
                continue;
            if (arrival.Matches(row, exactly: false))
                return;
            last = arrival;
        }
        var seen = last is null ? "nothing came" : $"the last that came was \"{last}\"";
        throw new ViolationException($"expected \"{row}\" within {timeLimit.TotalSeconds:0.#} s, but {seen}");
    }

    private async Task ForbidAsync(Row row)
    {
        var silence = row["time"] == "" ? DefaultSilence : row.Time.Latest;
        var deadline = probe.Now + silence;
        var forbidden = row.ToString() is "" ? "segment" : $"\"{row}\"";
        while (await probe.NextAsync(deadline) is { } arrival)
        {
            if (arrival.Flow == probe[row.Connection] && arrival.Matches(row, exactly: false))
                throw new ViolationException($"expected no {forbidden}, but the stack sent \"{arrival}\"");
        }
    }
}
