using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Stack.Simulation;

namespace Conformance.Harness.Tcp.Probe;

/// <summary>Plays rows to any stack. Its timing, and whatever its program says, are its own business.</summary>
internal sealed class TolerantScript(Exchange exchange, CancellationToken cancellation)
{
    // Longer than an ACK may be delayed.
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
            await exchange.Site.Peer.Simulator.Clock.DelayAsync(row.Time.Earliest, cancellation);
        // What came before cannot be an answer to this.
        if (startsAnew)
            exchange.ForgetUnread();
        exchange.Send(row);
    }

    private async Task ExpectAsync(Row row)
    {
        var patience = row.Time.Latest + exchange.Site.Timeout;
        Arrival? last = null;
        for (var deadline = exchange.Now + patience; await exchange.NextAsync(deadline) is { } arrival;)
        {
            if (arrival.Flow != exchange[row.Connection])
                continue;
            if (arrival.Matches(row, exactly: false))
                return;
            last = arrival;
        }
        throw new ViolationException(
            $"expected \"{row}\" within {patience.TotalSeconds:0.#} s, but {(last is null ? "nothing came" : $"the last that came was \"{last}\"")}"
        );
    }

    private async Task ForbidAsync(Row row)
    {
        for (
            var deadline = exchange.Now + (row["time"] == "" ? DefaultSilence : row.Time.Latest);
            await exchange.NextAsync(deadline) is { } arrival;

        )
        {
            if (arrival.Flow == exchange[row.Connection] && arrival.Matches(row, exactly: false))
            {
                throw new ViolationException(
                    $"the stack sent \"{arrival}\", where {(row.ToString() is "" ? "nothing" : $"no \"{row}\"")} may come"
                );
            }
        }
    }
}
