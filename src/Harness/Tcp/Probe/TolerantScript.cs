using Conformance.Harness.Core.Features;

namespace Conformance.Harness.Tcp.Probe;

/// <summary>Plays a table to any stack. The stack may choose its own timing, and may send segments that the table does not name.</summary>
internal sealed class TolerantScript(TcpProbe probe)
{
    // An ACK may be delayed for up to half a second, so a shorter silence would prove nothing.
    private static readonly TimeSpan DefaultSilence = TimeSpan.FromSeconds(0.6);

    // A reset may answer an earlier row, so the expected segment gets this long to follow it.
    private static readonly TimeSpan AfterReset = TimeSpan.FromSeconds(0.3);

    private Cue _cue = new(probe);

    public async Task PlayAsync(IReadOnlyList<Row> rows)
    {
        for (var index = 0; index < rows.Count; index++)
        {
            var row = rows[index];
            var previous = index == 0 ? "" : rows[index - 1]["dir"];
            var following = rows.Skip(index + 1);
            if (row["dir"] == "in")
                await SendAsync(row, startsAnew: previous != "in", following.FirstOrDefault(later => later["dir"] != "in"));
            else if (row["dir"] == "out")
                await ExpectAsync(new Expectation(probe, following.TakeWhile(later => later["dir"] == "or").Prepend(row), _cue));
            else if (row["dir"] == "never")
                await ForbidAsync(Expectation.WithNumbers(row, probe[row.Connection]));
            else if (row["dir"] != "or")
                throw new FeatureException($"dir is in, out, or or never here, not \"{row["dir"]}\"");
            else if (previous is not ("out" or "or"))
                throw new FeatureException("an or row must follow an out row");
        }
    }

    private static Lapse LapseOf(Row forbidden, Arrival arrival)
    {
        if (arrival.Segment.Has(Control.R))
            return arrival.Flow.IsOpen && !arrival.Flow.SentReset ? Lapse.Reset : Lapse.Answered;
        if (forbidden["ack"] != "")
            return Lapse.Accepted;
        if (forbidden["len"] == "" && !forbidden.Flags.HasFlag(Control.S | Control.A))
            return Lapse.Answered;
        return arrival.IsNew || arrival.Segment.DataEnd.IsAfter(arrival.Flow.FurthestEdge) ? Lapse.BeyondWindow : Lapse.ResentEarly;
    }

    private async Task SendAsync(Row row, bool startsAnew, Row? answer)
    {
        var flow = probe[row.Connection];
        var pause = row.Time.Earliest;
        // A window update that is still on its way would pass for the repeated ACK that the script is about to ask for.
        var wantsRepeat = answer?["dir"] == "out"
            && Expectation.IsForRepeatedAck(Expectation.WithNumbers(answer, flow), flow, flow.Acknowledged);
        if (startsAnew && wantsRepeat && pause < Expectation.Moment)
            pause = Expectation.Moment;
        await probe.DelayAsync(pause);
        if (startsAnew)
        {
            // What came before cannot be an answer to this.
            probe.ForgetUnread();
            _cue = new Cue(probe) { IsFresh = true };
        }

        _cue.Time = probe.Now;
        probe.Send(row);
    }

    private async Task ExpectAsync(Expectation expected)
    {
        var start = probe.Now;
        Arrival? match = null;
        bool IsMet()
        {
            while (match is null && probe.TakeUnread() is { } arrival)
                match = expected.IsMetBy(arrival) ? arrival : null;
            return match is not null;
        }

        var (earliest, latest) = expected.Row.Time;
        var limit = latest + probe.Site.Timeout;
        if (earliest == TimeSpan.Zero)
            await probe.AwaitTimerAsync(() => IsMet() || expected.ResetAt is not null, limit, expected.Flow);
        else
            await probe.UntilAsync(() => IsMet() || expected.ResetAt is not null, limit);
        if (expected.ResetAt is not null)
            await probe.UntilAsync(IsMet, AfterReset);
        expected.CheckTime(match ?? throw expected.Unmet(probe.Now - start));
        _cue.IsFresh = false;
    }

    private async Task ForbidAsync(Row row)
    {
        var silence = row["time"] == "" ? DefaultSilence : row.Time.Latest;
        var deadline = probe.Now + silence;
        var forbidden = row.ToString() is "" ? "segment" : $"\"{row}\"";
        while (await probe.NextAsync(deadline) is { } arrival)
        {
            // A shut window is all that keeps some programs quiet, and its probes answer nothing.
            var isProbe = row.ToString() == "" && arrival.Flow is { Window: 0, IsOpen: true } && arrival.Flow.IsProbe(arrival.Segment);
            if (arrival.Flow != probe[row.Connection] || isProbe || !arrival.Matches(row, exactly: false))
                continue;
            var message = $"expected no {forbidden}, but the stack sent \"{arrival}\"";
            throw probe.Violation(LapseOf(row, arrival), message, row.Words.Select(Oddities.OfWord));
        }
    }
}
