using Conformance.Harness.Core.Features;

namespace Conformance.Harness.Tcp.Probe;

/// <summary>A segment that the stack sent, and whether it is what a row describes.</summary>
internal sealed record Arrival(TimeSpan Time, Flow Flow, Datagram Datagram, Segment Segment)
{
    private static readonly string[] Traits = ["mss", "wscale", "sackok", "sack", "timestamps", "option", "urg", "ttl", "dscp", "to"];

    /// <summary>When <paramref name="exactly"/>, no flag but PSH and no data may come unasked. Otherwise only a RST or a SYN may not.</summary>
    public bool Matches(Row row, bool exactly)
    {
        var unasked =
            Segment.Flags
            & ~row.Flags
            & (
                exactly ? ~Control.P
                : row["dir"] == "never" ? Control.None
                : Control.R | Control.S
            );
        return Segment.Flags.HasFlag(row.Flags)
            && unasked == Control.None
            && (
                row["seq"] is ['=', .. var absolute]
                    ? Row.Allows(absolute, Segment.Sequence)
                    : Row.Allows(row["seq"], (int)(Segment.Sequence - Flow.StackOrigin))
            )
            && (row["ack"] == "" || (Segment.Has(Control.A) && Row.Allows(row["ack"], (int)(Segment.Acknowledgment - Flow.Origin))))
            && Row.Allows(exactly && row["len"] == "" ? "0" : row["len"], Segment.Payload.Length)
            && Row.Allows(row["win"], Segment.Window)
            && row.Words.All(Has);
    }

    public override string ToString() => Flow.Describe(Segment, isOurs: false);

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
            $"to {string.Join('.', Octets.Four(Datagram.Destination))}",
        ];
        return traits
            .Select(trait => trait.Split(' ', 2))
            .Any(trait =>
                trait[0] == parts[0]
                && (parts.Length == 1 || trait[^1] == parts[1] || (long.TryParse(trait[^1], out var value) && Row.Allows(parts[1], value)))
            );
    }
}
