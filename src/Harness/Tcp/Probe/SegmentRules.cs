using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;

namespace Conformance.Harness.Tcp.Probe;

/// <summary>What must hold for every segment that a stack sends, in any scenario.</summary>
internal static class SegmentRules
{
    private static readonly Requirement Checksums = new("tcp.segment.checksum", Level.Must, "rfc9293:3.1", Harm.BreaksClients);
    private static readonly Requirement Data = new("tcp.segment.data", Level.Must, "rfc9293:3.8.1", Harm.DataLoss);
    private static readonly Requirement Options = new("tcp.segment.options", Level.Must, "rfc9293:3.2", Harm.BreaksClients);

    public static Violation? Check(Datagram datagram, Segment segment, Flow flow)
    {
        if (Check(datagram, segment) is { } violation)
            return violation;
        if (flow.Contradicts(segment))
            return new Violation("expected resent data to be the same as before, but it had changed") { Rule = Data };
        return null;
    }

    public static Violation? Check(Datagram datagram, Segment segment)
    {
        if (datagram.HasBadChecksum || datagram.ChecksumWithPseudoHeader() != 0)
            return new Violation($"a segment had a wrong {(datagram.HasBadChecksum ? "IP" : "TCP")} checksum") { Rule = Checksums };
        if (segment.DescribeOptions(0) is not { } options)
        {
            return new Violation($"a segment's options were malformed, or not padded with zeros: {Convert.ToHexString(segment.Options)}")
            {
                Rule = Options,
            };
        }

        if (!segment.Has(Control.S) && options.Find(option => option.Split(' ')[0] is "mss" or "wscale" or "sackok") is { } misplaced)
            return new Violation($"expected the option \"{misplaced}\" only on a SYN, but another segment had it") { Rule = Options };
        return null;
    }
}
