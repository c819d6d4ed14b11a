using Conformance.Harness.Core.Features;

namespace Conformance.Harness.Tcp.Probe;

/// <summary>A segment that the stack sent, and whether it is what a row describes.</summary>
internal sealed record Arrival(TimeSpan Time, Flow Flow, Datagram Datagram, Segment Segment)
{
    private static readonly string[] Traits = "mss wscale sackok sack timestamps echo option urg ttl dscp to".Split(' ');

    /// <summary>It has data or a FIN that the stack had not sent before.</summary>
    public bool IsNew { get; init; }

    /// <summary>It starts beyond all that the stack had sent before.</summary>
    public bool SkipsAhead { get; init; }

    /// <summary>An exact match allows no data that the row does not name. It allows no further flag either, except PSH.</summary>
    public bool Matches(Row row, bool exactly)
    {
        var length = row["len"];
        if (exactly && length == "")
            length = "0";
        return FlagsMatch(row, exactly)
            && SequenceMatches(row["seq"])
            && AcknowledgmentMatches(row["ack"])
            && Row.Allows(length, Segment.Payload.Length)
            && Row.Allows(row["win"], Segment.Window)
            && row.Words.All(Has);
    }

    public override string ToString() => Flow.Describe(Segment, isOurs: false);

    private bool FlagsMatch(Row row, bool exactly)
    {
        if (!Segment.Flags.HasFlag(row.Flags))
            return false;
        var extraFlags = Segment.Flags & ~row.Flags;
        if (exactly)
            return extraFlags is Control.None or Control.P;
        // A forbidden segment stays forbidden whatever other flags it has. But the number in a reset does not say that data was taken.
        if (row["dir"] == "never")
            return row["ack"] == "" || !extraFlags.HasFlag(Control.R);
        // RST and SYN change what a segment means, so a row has to name them.
        return (extraFlags & (Control.R | Control.S)) == Control.None;
    }

    private bool SequenceMatches(string cell)
    {
        if (cell is ['=', .. var absolute])
            return Row.Allows(absolute, Segment.Sequence);
        return Row.Allows(cell, (int)(Segment.Sequence - Flow.StackOrigin));
    }

    private bool AcknowledgmentMatches(string cell)
    {
        if (cell == "")
            return true;
        return Segment.Has(Control.A) && Row.Allows(cell, (int)(Segment.Acknowledgment - Flow.Origin));
    }

    private bool Has(string word)
    {
        if (word.StartsWith("no ", StringComparison.Ordinal))
            return !Has(word[3..]);
        var parts = word.Split(' ', 2);
        if (!Traits.Contains(parts[0]))
            throw new FeatureException($"a segment cannot be checked for \"{word}\"; use {string.Join(", ", Traits)}");
        string[] traits =
        [
            .. Segment.DescribeOptions(Flow.Origin) ?? [],
            $"urg {Segment.UrgentPointer}",
            $"ttl {Datagram.TimeToLive}",
            $"dscp {Datagram.TypeOfService >> 2}",
            $"to {Octets.Dotted(Datagram.Destination)}",
            SegmentWords.OurTimestampIn(Segment, isOurs: false) ?? "",
        ];
        foreach (var trait in traits.Select(trait => trait.Split(' ', 2)).Where(trait => trait[0] == parts[0]))
        {
            // A name without a value only asks that the segment has it.
            if (parts.Length == 1 || trait[^1] == parts[1])
                return true;
            // A stack need not repeat the older blocks of a SACK, so a row may name only the first.
            if (parts[0] == "sack" && trait[^1].StartsWith($"{parts[1]} ", StringComparison.Ordinal))
                return true;
            if (long.TryParse(trait[^1], out var value) && Row.Allows(parts[1], value))
                return true;
        }
        return false;
    }
}
