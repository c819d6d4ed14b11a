using Conformance.Fuzzing.Inputs;
using Conformance.Harness.Tcp.Probe;
using Conformance.Stack.Wire;
using static Conformance.Fuzzing.Inputs.InvariantException;
using static Conformance.Fuzzing.Targets.RawPackets;

namespace Conformance.Fuzzing.Targets;

/// <summary>A single TCP segment. Our stack's decoder is compared with that of the packet scripts.</summary>
internal static class SegmentTarget
{
    public static IEnumerable<FuzzTarget> All =>
        [
            new(
                "tcp-segment",
                "A TCP header and its options: it is read as a second decoder reads it, and survives a round trip",
                input => Array.ForEach([input, WithOptions(input.AtLeast(Segment.HeaderLength + 1))], OneSegment),
                corpus =>
                    Traffic(corpus)
                        .SelectMany(SegmentsOf)
                        .Select(segment => segment[..Math.Min(segment.Length, 80)])
                        .DistinctBy(segment => (segment[12], segment[13], segment.Length))
            )
            {
                Separator = Records.Separator,
            },
        ];

    /// <summary>The same header with one more option of a known kind and any length, which ends exactly where the header does.</summary>
    private static byte[] WithOptions(byte[] input)
    {
        var kind = (byte)(2 + input[^1] % 7);
        var length = 2 + input[^2] % 19;
        byte[] options = [.. Enumerable.Repeat((byte)1, -length & 3), kind, (byte)length, .. input[..(length - 2)]];
        byte[] segment = [.. input[..Segment.HeaderLength], .. options];
        segment[12] = (byte)(segment.Length / 4 << 4);
        return segment;
    }

    private static void OneSegment(byte[] input)
    {
        var ip = new Ipv4Header(new(Peer), new(Own), IpProtocol.Tcp);
        var packet = new Datagram(Peer, Own, Datagram.Tcp, input[..Math.Min(input.Length, EthernetHeader.Mtu)]).ToPacket(1, ..);
        Repair(packet, 0);
        var bytes = packet[Ipv4Header.Length..];
        var isRead = TcpHeader.TryRead(ip, bytes, out var ours, out var payload);
        var theirs = Segment.Parse(bytes);
        Require(theirs is not null || !isRead, "a segment with a wrong data offset was taken");
        // The second decoder is stricter about options, so it decides only where it finds them well formed.
        if (theirs?.DescribeOptions(0) is { } options)
        {
            Require(isRead, "a well-formed segment was refused");
            Require(FieldsAgree(ours, theirs) && payload.SequenceEqual(theirs.Payload), "a field was misread");
            Require(OptionsAgree(ours.Options, options), "an option was misread");
        }
        // The longest header that can be written has 60 bytes.
        if (!isRead || ours.Length > 60)
            return;
        byte[] again = [.. new byte[ours.Length], .. payload];
        ours.Write(ip.Source, ip.Destination, again);
        Require(TcpHeader.TryRead(ip, again, out var reread, out _) && reread == ours, "a header does not survive a round trip");
        bytes[^1] ^= 1;
        Require(!TcpHeader.TryRead(ip, bytes, out _, out _), "a wrong checksum was taken");
    }

    private static bool FieldsAgree(TcpHeader ours, Segment theirs) =>
        ours.SourcePort == theirs.SourcePort
        && ours.DestinationPort == theirs.DestinationPort
        && ours.Sequence == theirs.Sequence
        && ours.Acknowledgment == theirs.Acknowledgment
        // Our stack ignores the two bits of ECN.
        && (int)ours.Bits == (int)(theirs.Flags & ~(Control.E | Control.C))
        && ours.Window == theirs.Window
        && ours.UrgentPointer == theirs.UrgentPointer;

    private static bool OptionsAgree(TcpOptions ours, List<string> theirs)
    {
        string LastValue(string name) =>
            theirs.FindLast(option => option.StartsWith($"{name} ", StringComparison.Ordinal))?[(name.Length + 1)..] ?? "";
        var theirBlocks = theirs
            .Where(option => option.StartsWith("sack ", StringComparison.Ordinal))
            .SelectMany(option => option.Split(' ')[1..])
            .Take(TcpOptions.MaxSackBlocks);
        var ourBlocks = Enumerable.Range(0, ours.SackCount).Select(ours.Sack).Select(block => $"{(int)block.Left}-{(int)block.Right}");
        return LastValue("mss") == $"{ours.Mss}"
            && LastValue("wscale") == $"{ours.WindowScale}"
            && theirs.Contains("sackok") == ours.SackPermitted
            && theirBlocks.SequenceEqual(ourBlocks);
    }
}
