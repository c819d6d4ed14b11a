namespace Conformance.Harness.Tcp.Probe;

/// <summary>Puts segments into a script's words.</summary>
internal static class SegmentWords
{
    /// <summary>Scripts count our timestamps from here, so that one can be older than the first without being negative.</summary>
    public const uint FirstTimestamp = 1_000_000;

    /// <summary>Describes a segment with relative numbers.</summary>
    public static string Describe(this Flow flow, Segment segment, bool isOurs)
    {
        var senderOrigin = isOurs ? flow.Origin : flow.StackOrigin;
        var receiverOrigin = isOurs ? flow.StackOrigin : flow.Origin;
        var flags = string.Concat("SFRPUECA".Where(letter => segment.Has(Enum.Parse<Control>([letter]))));
        List<string> parts = [flags == "" ? "-" : flags];
        // A reset often has the absolute number zero, which would look like a random relative one.
        if (segment.Sequence == 0 && senderOrigin != 0 && segment.Has(Control.R))
            parts.Add("seq =0");
        else
            parts.Add($"seq {(int)(segment.Sequence - senderOrigin)}");
        if (segment.Has(Control.A))
            parts.Add($"ack {(int)(segment.Acknowledgment - receiverOrigin)}");
        if (segment.Payload.Length > 0)
            parts.Add($"len {segment.Payload.Length}");
        parts.Add($"win {segment.Window}");
        if (segment.Has(Control.U))
            parts.Add($"urg {segment.UrgentPointer}");
        parts.AddRange(segment.DescribeOptions(receiverOrigin) ?? [$"options {Convert.ToHexString(segment.Options)}"]);
        if (OurTimestampIn(segment, isOurs) is { } timestamp)
            parts.Add(timestamp);
        return string.Join(' ', parts);
    }

    /// <summary>"ts N" for the timestamp in a segment of ours, and "echo N" for its echo in one of the stack's.</summary>
    public static string? OurTimestampIn(Segment segment, bool isOurs)
    {
        if (segment.Option(OptionWords.Timestamps) is not { } stamps || !(isOurs || segment.Has(Control.A)))
            return null;
        return $"{(isOurs ? "ts" : "echo")} {(int)(Octets.Four(stamps, isOurs ? 0 : 4) - FirstTimestamp)}";
    }
}
