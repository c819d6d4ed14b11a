using Conformance.Drivers.Serial;
using Conformance.Fuzzing.Inputs;
using Conformance.Harness.Tcp.Probe;
using static Conformance.Fuzzing.Inputs.InvariantException;

namespace Conformance.Fuzzing.Targets;

/// <summary>SLIP's framing and the header compression.</summary>
internal static class SerialTargets
{
    // The MTU is small, so that short inputs can exceed it.
    private const int Mtu = 200;

    public static IEnumerable<FuzzTarget> All =>
        [
            new(
                "slip",
                "A serial line's bytes: the frames are those of a plain reading of RFC 1055, and any frame can be expanded or dropped",
                Line,
                corpus => Packets(corpus).Select(Transmit)
            )
            {
                Separator = [SlipFraming.End],
            },
            new("cslip", "IP packets through the compressor and back: each comes out as it went in", RoundTrip, corpus =>
                Packets(corpus).Select(packets => Records.Join(packets))
            )
            {
                Separator = Records.Separator,
            },
        ];

    /// <summary>One side of each conversation, with the data cut short.</summary>
    private static IEnumerable<List<byte[]>> Packets(Corpus corpus) =>
        RawPackets
            .Traffic(corpus)
            .Concat(corpus.Recordings("telnet.").Select(recording => recording.Frames))
            .Select(frames =>
                frames
                    .Select(RawPackets.DatagramIn)
                    .Where(datagram => datagram?.Source == RawPackets.Own)
                    .Select(
                        (datagram, number) =>
                            (datagram! with { Payload = datagram.Payload[..Math.Min(datagram.Payload.Length, 100)] }).ToPacket(number, ..)
                    )
                    .ToList()
            );

    private static byte[] Transmit(List<byte[]> packets)
    {
        var compressor = new HeaderCompressor();
        return [.. packets.SelectMany(packet => SlipFraming.Encode(compressor.Compress(packet)))];
    }

    /// <summary>Undoes SLIP's escapes. Every part but the first came after an escape byte.</summary>
    private static byte[] Unescape(List<byte[]> parts)
    {
        List<byte> frame = [.. parts[0]];
        foreach (var part in parts.Skip(1))
        {
            frame.Add(part[0] == SlipFraming.EscapedEnd ? SlipFraming.End : SlipFraming.Escape);
            frame.AddRange(part[1..]);
        }
        return [.. frame];
    }

    private static void Line(byte[] input)
    {
        var frames = new List<byte[]>();
        var decompressor = new HeaderDecompressor();
        Array.ForEach(input, new SlipFraming(Mtu, frame => frames.Add(frame.ToArray()), () => { }).Receive);
        var expected = Records
            .Split(input, [SlipFraming.End])
            .SkipLast(1)
            .Select(frame => Records.Split(frame, [SlipFraming.Escape]))
            .Where(parts => parts.Skip(1).All(part => part is [SlipFraming.EscapedEnd or SlipFraming.EscapedEscape, ..]))
            .Select(Unescape)
            .Where(frame => frame.Length is > 0 and <= Mtu);
        Require(
            frames.Select(Convert.ToHexString).SequenceEqual(expected.Select(Convert.ToHexString)),
            "the frames are not those on the line"
        );
        foreach (var frame in frames)
        {
            if (decompressor.Decompress(frame) is { } packet && frame[0] >= (byte)Changes.Compressed)
            {
                Require(
                    Octets.Two(packet, 2) == packet.Length && Octets.Checksum(packet.AsSpan(0, (packet[0] & 15) * 4)) == 0,
                    "an expanded IP header is malformed"
                );
            }
        }
    }

    private static void RoundTrip(byte[] input)
    {
        var compressor = new HeaderCompressor();
        var decompressor = new HeaderDecompressor();
        foreach (var packet in Records.Split(input).Where(packet => packet.Length > 0))
        {
            packet[0] = (byte)(0x40 | packet[0] & 15);
            RawPackets.Repair(packet, 0);
            Require(
                decompressor.Decompress(compressor.Compress(packet))?.SequenceEqual(packet) == true,
                "a packet does not survive compression"
            );
        }
    }
}
