namespace Conformance.Harness.Tcp.Probe;

/// <summary>
/// Names what sets a segment of ours apart from those of a plain connection. If a stack fails in the same way in two scenarios, and the
/// second has all the oddities of the first, then the two show one fault.
/// </summary>
internal static class Oddities
{
    public const string BadChecksum = "bad checksum";
    public const string BadIpChecksum = "bad ip checksum";
    public const string DuplicateAcks = "duplicate ACKs";
    public const string OddLength = "odd length";
    public const string Padding = "padding";
    public const string Resent = "resent";
    public const string ZeroWindow = "zero window";

    private const string NoMss = "no mss";
    private const int SmallestUsualMss = 64;

    public static bool IsDamage(string oddity) => oddity is BadChecksum or BadIpChecksum or Padding;

    /// <summary>Two oddities are so common that they count only for the lapses that they can plausibly bring about.</summary>
    public static bool MayCause(string oddity, Lapse lapse) =>
        oddity switch
        {
            NoMss => lapse is Lapse.NoSynAck or Lapse.NoAck or Lapse.NoAnswer or Lapse.NoReset or Lapse.Death,
            OddLength => lapse is Lapse.NoAck or Lapse.NoAnswer or Lapse.NoReset or Lapse.WrongBytes,
            _ => true,
        };

    /// <summary>Words such as "its FIN" say what was missing, and not what we did.</summary>
    public static bool IsSubject(string oddity) => oddity.StartsWith("its ", StringComparison.Ordinal);

    /// <summary>Call it before the flow takes note of the segment.</summary>
    public static IEnumerable<string> Of(Segment segment, Flow flow)
    {
        var isFirstSyn = segment.Has(Control.S) && !flow.SentSyn;
        var isKnown = flow.SentSyn && flow.HeardSyn;
        var length = segment.End - segment.Sequence;
        var ahead = (int)(segment.Sequence - flow.Sent.Next);
        var hasAck = isKnown && segment.Has(Control.A);
        int? mss = segment.Option(OptionWords.Mss) is { } size ? Octets.Two(size, 0) : null;
        (string Name, bool Applies)[] traits =
        [
            ("stray", !flow.SentSyn && !flow.HeardSyn && segment.Flags != Control.S),
            ("active open", flow.IsActiveOpen),
            ("repeated SYN", segment.Has(Control.S) && flow.SentSyn),
            ("data in the handshake", segment.Payload.Length > 0 && !flow.IsOpen),
            ("after its FIN", flow.HeardFin),
            ("FIN", segment.Has(Control.F)),
            ("reset", segment.Has(Control.R)),
            ("urgent", segment.Has(Control.U)),
            ("ECN", segment.Has(Control.E | Control.C)),
            ("no ACK bit", isKnown && !segment.Has(Control.A | Control.R | Control.S)),
            ("old", isKnown && ahead < 0 && ahead + length <= 0),
            ("empty and old", isKnown && ahead < 0 && length == 0),
            ("overlap", isKnown && ahead < 0 && ahead + length > 0),
            ("gap", isKnown && ahead > 0 && ahead < ushort.MaxValue),
            ("outside the window", isKnown && ahead >= ushort.MaxValue),
            ("future ACK", flow.HeardSyn && segment.Has(Control.A) && segment.Acknowledgment.IsAfter(flow.StackNext)),
            ("old ACK", hasAck && flow.AckSent.IsAfter(segment.Acknowledgment)),
            (ZeroWindow, segment.Window == 0 && !segment.Has(Control.R)),
            ("malformed options", segment.DescribeOptions(0) is null),
            (NoMss, segment.Has(Control.S) && mss is null),
            ("odd mss", mss is < SmallestUsualMss or > SynTerms.LargestPayload),
            ("options", !isFirstSyn && segment.DescribeOptions(0) is [_, ..]),
        ];
        var offers = isFirstSyn ? segment.DescribeOptions(0) ?? [] : [];
        var unusualOffers = offers.Select(offer => offer.Split(' ')[0]).Where(name => name != "mss");
        return traits.Where(trait => trait.Applies).Select(trait => trait.Name).Concat(unusualOffers);
    }

    /// <summary>The oddity for a word such as "ttl 1", which is the word without its values.</summary>
    public static string OfWord(string word) =>
        word switch
        {
            "zero checksum" => BadChecksum,
            "first fragment" => "fragments",
            _ => string.Join(' ', word.Split(' ').TakeWhile(part => !part.Any(char.IsAsciiDigit))),
        };
}
