using Conformance.Harness.Core.Observing;

namespace Conformance.Harness.Tcp.Probe;

/// <summary>An <c>out</c> row of a tolerant script with its <c>or</c> rows: what meets it, and what it means if nothing does.</summary>
internal sealed class Expectation
{
    /// <summary>An answer that no timer has held back comes within this time and two round trips.</summary>
    public static readonly TimeSpan Moment = TimeSpan.FromMilliseconds(100);

    // A timer that rings this soon after our segment is an unlikely coincidence.
    private static readonly TimeSpan Instant = TimeSpan.FromMilliseconds(25);

    private const string Within = "within ";

    private readonly TcpProbe _probe;
    private readonly List<Row> _rows;
    private readonly Cue _cue;
    private Arrival? _last;
    private Arrival? _nearMiss;

    public Expectation(TcpProbe probe, IEnumerable<Row> rows, Cue cue)
    {
        _probe = probe;
        _cue = cue;
        _rows = [.. rows];
        Flow = probe[Row.Connection];
        if (Row.Words.FirstOrDefault(word => word.StartsWith(Within, StringComparison.Ordinal)) is { } limit)
            Deadline = Row.Seconds(limit[Within.Length..]) + 2 * Flow.RoundTrip;
        _rows = _rows.ConvertAll(row => WithNumbers(row, Flow));
    }

    public Flow Flow { get; }

    public Row Row => _rows[0];

    /// <summary>How soon after our segment the answer has to come, if the row says so.</summary>
    public TimeSpan? Deadline { get; }

    /// <summary>When the stack reset the connection, if it has done so while we waited for something else.</summary>
    public TimeSpan? ResetAt { get; private set; }

    /// <summary>The row with "next" replaced, and without the words that are not about the segment.</summary>
    public static Row WithNumbers(Row row, Flow flow) =>
        row.With("seq", Row.Resolve(row["seq"], (int)(flow.StackNext - flow.StackOrigin)))
            .With("ack", Row.Resolve(row["ack"], (int)(flow.Sent.Next - flow.Origin)))
            .With("with", string.Join(", ", row["with"].Split(", ").Where(word => !word.StartsWith(Within, StringComparison.Ordinal))));

    /// <summary>Whether the row asks for a plain ACK with a number that the stack has already sent.</summary>
    public static bool IsForRepeatedAck(Row row, Flow flow, uint acknowledged) =>
        row.Flags == Control.A && row["len"] == "" && row["ack"] != "" && Row.Allows(row["ack"], (int)(acknowledged - flow.Origin));

    public bool IsMetBy(Arrival arrival)
    {
        if (arrival.Flow != Flow)
            return false;
        if (_rows.Exists(row => arrival.Matches(row, exactly: false) && IsCaused(arrival, row)))
            return true;
        _last = arrival;
        if (arrival.Segment.Has(Control.R) && !Row.Flags.HasFlag(Control.R))
            ResetAt ??= arrival.Time;
        else if (arrival.Matches(Row.Of("out", Row["flags"], ""), exactly: false) && IsNearMiss(arrival))
            _nearMiss = arrival;
        return false;
    }

    /// <summary>Throws if the segment that met the row came too late.</summary>
    public void CheckTime(Arrival arrival)
    {
        var delay = arrival.Time - _cue.Time;
        if (delay > Deadline)
        {
            var message = $"expected {Quoted} within {Deadline.Value.TotalSeconds:0.##} s, but it took {delay.TotalSeconds:0.##} s";
            throw _probe.Violation(Lapse.LateAnswer, message);
        }
    }

    public ViolationException Unmet(TimeSpan waited)
    {
        if (ResetAt is not null)
            return _probe.Violation(Lapse.Reset, $"expected {Quoted}, but the stack reset the connection");
        if (_nearMiss is not null)
            return WrongAnswer(_nearMiss);
        var seen = _last switch
        {
            null => "nothing came",
            _ when _last.Matches(Row, exactly: false) => $"only \"{_last}\" came, which a timer sent and which is no answer",
            _ => $"the last that came was \"{_last}\"",
        };
        var (lapse, subject) = Diagnose();
        return _probe.Violation(lapse, $"expected {Quoted} within {waited.TotalSeconds:0.#} s, but {seen}", subject);
    }

    private string Quoted => string.Join(" or ", _rows.Select(row => $"\"{row}\""));

    /// <summary>
    /// Every segment repeats the last acknowledgment, so an old number proves nothing unless the segment has no other reason to be sent.
    /// </summary>
    private bool IsCaused(Arrival arrival, Row row)
    {
        var segment = arrival.Segment;
        if (!_cue.IsFresh || !IsForRepeatedAck(row, Flow, _cue.AcknowledgedOn(Flow)) || segment.Acknowledgment != _cue.AcknowledgedOn(Flow))
            return true;
        var isProbe = segment.Sequence == Flow.AckSent - 1;
        return (segment.IsBare && !isProbe) || arrival.Time - _cue.Time <= Instant + 2 * Flow.RoundTrip;
    }

    private ViolationException WrongAnswer(Arrival answer)
    {
        var message = $"expected {Quoted}, but \"{answer}\" came";
        // A stack builds all its resets in one place, whatever they answer.
        return answer.Segment.Has(Control.R)
            ? new ViolationException(message) { Symptom = new TcpSymptom(Lapse.WrongAnswer, new HashSet<string> { "its reset" }) }
            : _probe.Violation(Lapse.WrongAnswer, message, Row.Words.Select(Oddities.OfWord));
    }

    /// <summary>It is the answer that the row asks for, but some field of it is wrong.</summary>
    private bool IsNearMiss(Arrival arrival)
    {
        if (Row.Flags.HasFlag(Control.S) || Row.Flags.HasFlag(Control.R))
            return true;
        if (Row.Flags != Control.A || Row["len"] != "" || arrival.Matches(Row, exactly: false))
            return false;
        var isAckRight = Row.Allows(Row["ack"], (int)(arrival.Segment.Acknowledgment - Flow.Origin));
        var isAckStale = arrival.Segment.Acknowledgment == _cue.AcknowledgedOn(Flow);
        return arrival.Segment.IsBare && (isAckRight || (!isAckStale && IsForRepeatedAck(Row, Flow, _cue.AcknowledgedOn(Flow))));
    }

    private (Lapse Lapse, string[] Subject) Diagnose()
    {
        var isUnacknowledged = Flow.StackNext != Flow.AckSent;
        if (Row.Flags.HasFlag(Control.R))
            return (Lapse.NoReset, []);
        if (Row.Flags.HasFlag(Control.S))
            return Flow.HeardSyn ? (Lapse.NotResent, [Flow.IsActiveOpen ? "its SYN" : "its SYN-ACK"]) : (Lapse.NoSynAck, []);
        if (Row.Flags.HasFlag(Control.F))
            return Flow.HeardFin ? (Lapse.NotResent, ["its FIN"]) : (Lapse.NothingSent, ["its FIN"]);
        if (Row["len"] != "")
            return (isUnacknowledged && Flow.Window > 0 ? Lapse.NotResent : Lapse.NothingSent, ["its data"]);
        return (IsForRepeatedAck(Row, Flow, _cue.AcknowledgedOn(Flow)) ? Lapse.NoAnswer : Lapse.NoAck, []);
    }
}
