namespace Conformance.Harness.Tcp.Probe;

/// <summary>What one end of a connection has offered in its SYN.</summary>
internal sealed record SynTerms(int Mss, int? Shift, bool HasSack, bool HasTimestamps)
{
    /// <summary>What RFC 9293 section 3.7.1 assumes of a SYN without the option.</summary>
    public const int DefaultMss = 536;

    /// <summary>Ethernet's MTU of 1500 without the IP and TCP headers.</summary>
    public const int LargestPayload = 1460;

    // RFC 7323 section 2.3 has any greater shift taken as this one.
    private const int MaxShift = 14;

    public static SynTerms None { get; } = new(DefaultMss, null, false, false);

    public static SynTerms Of(Segment syn)
    {
        // A stack may have read any part of options that are malformed.
        if (syn.DescribeOptions(0) is null)
            return new SynTerms(LargestPayload, MaxShift, true, false);
        var mss = syn.Option(OptionWords.Mss) is { } size ? Octets.Two(size, 0) : DefaultMss;
        return new SynTerms(
            mss == 0 ? LargestPayload : Math.Min(mss, LargestPayload),
            syn.Option(OptionWords.WindowScale) is [var shift] ? Math.Min((int)shift, MaxShift) : null,
            syn.Option(OptionWords.SackPermitted) is not null,
            syn.Option(OptionWords.Timestamps) is not null
        );
    }
}
