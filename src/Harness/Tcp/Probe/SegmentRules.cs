using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;

namespace Conformance.Harness.Tcp.Probe;

/// <summary>What must hold for every segment that a stack sends, in any scenario.</summary>
internal static class SegmentRules
{
    /// <summary>Common stacks raise a smaller MSS to a floor of their own, so that a peer cannot make them send tiny segments.</summary>
    public const int SmallestHonouredMss = 256;

    private const uint LargestWindow = 1 << 30;

    private static readonly Requirement Checksums = Rule(
        "checksum",
        "3.1",
        Harm.BreaksClients,
        "A sender must compute the checksums of every segment."
    );
    private static readonly Requirement Options = Rule(
        "options",
        "3.2",
        Harm.BreaksClients,
        "Options must be well formed and padded with zeros, and those that belong on a SYN must appear only there."
    );
    private static readonly Requirement Header = Rule(
        "header",
        "3.1",
        Harm.BreaksClients,
        "The reserved bits must be zero, and once a connection is open every segment but a reset carries an acknowledgment."
    );
    private static readonly Requirement Data = Rule(
        "data",
        "3.4",
        Harm.DataLoss,
        "A sequence number stands for one byte of the stream, so data must be the same each time that it is sent."
    );
    private static readonly Requirement Size = Rule(
        "size",
        "3.7.1",
        Harm.BreaksClients,
        "A segment's data and options must fit the MSS that the peer named, or 536 bytes if it named none."
    );
    private static readonly Requirement Window = Rule(
        "window",
        "3.8.6",
        Harm.BreaksClients,
        "A sender must keep its data inside the peer's window, except for a probe."
    );
    private static readonly Requirement Ack = Rule(
        "ack",
        "3.4",
        Harm.DataLoss,
        "An acknowledgment, cumulative or selective, must cover only what has arrived."
    );
    private static readonly Requirement Fin = Rule(
        "fin",
        "3.4",
        Harm.DataLoss,
        "A FIN takes the sequence number after the last byte of data, and nothing follows it."
    );

    public static IReadOnlyList<Requirement> All { get; } = [Checksums, Options, Header, Data, Size, Window, Ack, Fin];

    /// <summary>Call it before the flow hears the segment.</summary>
    public static IEnumerable<Violation> Check(Datagram datagram, Segment segment, Flow flow)
    {
        List<Violation?> found = [Check(datagram, segment)];
        if (flow is { HeardSyn: true, SentSyn: true, WasReopened: false } && !segment.Has(Control.R | Control.S))
            found.AddRange(CheckData(segment, flow), CheckSize(segment, flow), CheckWindow(segment, flow), CheckAck(segment, flow));
        return found.OfType<Violation>();
    }

    /// <summary>The rules that need no knowledge of the connection.</summary>
    public static Violation? Check(Datagram datagram, Segment segment)
    {
        if (datagram.HasBadChecksum || datagram.ChecksumWithPseudoHeader() != 0)
            return Broken(Checksums, $"a segment had a wrong {(datagram.HasBadChecksum ? "IP" : "TCP")} checksum");
        if (segment.DescribeOptions(0) is not { } options)
            return Broken(Options, $"a segment's options were malformed, or not padded with zeros: {Convert.ToHexString(segment.Options)}");
        if (!segment.Has(Control.S) && options.Find(option => option.Split(' ')[0] is "mss" or "wscale" or "sackok") is { } misplaced)
        {
            var source = misplaced.Split(' ')[0] switch
            {
                "wscale" => "rfc7323:2.1",
                "sackok" => "rfc2018:2",
                _ => Options.Source,
            };
            var message = $"expected the option \"{misplaced}\" only on a SYN, but another segment had it";
            return Broken(Options with { Source = source }, message);
        }

        // Accurate ECN has given the lowest of the four bits a meaning.
        if (segment.Reserved > 1)
            return Broken(Header, $"expected the reserved bits to be zero, but a segment had {segment.Reserved:b4}");
        if (!segment.Has(Control.A | Control.S | Control.R))
            return Broken(Header, "expected the ACK bit in a segment that is neither a SYN nor a reset, but it was clear");
        return null;
    }

    private static Violation? CheckData(Segment segment, Flow flow)
    {
        if (flow.Contradicts(segment))
            return Broken(Data, $"expected resent data to be the same as before, but {Quote(segment, flow)} differed", Lapse.WrongBytes);
        if (flow.Fin is not { } fin)
            return null;
        // A keep-alive may put one byte of garbage in the place of the FIN.
        var isMoved = segment.Has(Control.F) ? segment.DataEnd != fin : segment.Payload.Length > 1 && segment.DataEnd.IsAfter(fin);
        var place = (int)(fin - flow.StackOrigin);
        return isMoved ? Broken(Fin, $"expected the stream to end with the FIN at {place}, but {Quote(segment, flow)} followed") : null;
    }

    private static Violation? CheckSize(Segment segment, Flow flow)
    {
        var limit = Math.Max(flow.OurTerms.Mss, SmallestHonouredMss);
        if (segment.Payload.Length == 0 || segment.Payload.Length + segment.Options.Length <= limit)
            return null;
        var options = segment.Options.Length > 0 ? $" and {segment.Options.Length} of options" : "";
        var message = $"expected at most {limit} bytes in a segment, but one had {segment.Payload.Length}{options}";
        return Broken(Size, message, Lapse.TooLarge);
    }

    private static Violation? CheckWindow(Segment segment, Flow flow)
    {
        var excess = (int)(segment.DataEnd - flow.FurthestEdge);
        // A probe has "at least one octet", so into a window that is shut it may have a whole segment.
        var isProbe = segment.Payload.Length == 1 || (flow.FurthestEdge == flow.AckSent && !segment.Sequence.IsAfter(flow.AckSent));
        if (excess <= 0 || segment.Payload.Length == 0 || isProbe || !segment.DataEnd.IsAfter(flow.StackNext))
            return null;
        var message = $"expected no data beyond our window, but {Quote(segment, flow)} went {excess} bytes past its edge";
        return Broken(Window, message, Lapse.BeyondWindow);
    }

    private static Violation? CheckAck(Segment segment, Flow flow)
    {
        if (segment.Has(Control.A) && segment.Acknowledgment.IsAfter(flow.Sent.Next))
        {
            var missing = (int)(flow.Sent.Next - flow.Origin);
            return Broken(Ack, $"expected no ACK beyond {missing}, which we had not sent, but {Quote(segment, flow)} came", Lapse.Accepted);
        }

        foreach (var block in segment.Option(OptionWords.Sack)?.Chunk(8) ?? [])
        {
            var from = Octets.Four(block, 0);
            var to = Octets.Four(block, 4);
            // A block outside any window reports a duplicate (RFC 2883), and claims nothing about the stream.
            var isInStream = from - segment.Acknowledgment < LargestWindow;
            if (!to.IsAfter(from) || (isInStream && !flow.Sent.Contains(from, to)))
                return Broken(Ack, $"expected SACK blocks only for data that we had sent, but {Quote(segment, flow)} came", Lapse.Accepted);
        }

        return null;
    }

    private static string Quote(Segment segment, Flow flow) => $"\"{flow.Describe(segment, isOurs: false)}\"";

    private static Violation Broken(Requirement rule, string message, Lapse? lapse = null) =>
        new(message) { Rule = rule, IsIncidental = true, Symptom = lapse is { } known ? TcpSymptom.Of(known) : null };

    private static Requirement Rule(string name, string section, Harm harm, string sentence) =>
        new($"tcp.segment.{name}", Level.Must, $"rfc9293:{section}", harm) { Sentence = sentence };
}
