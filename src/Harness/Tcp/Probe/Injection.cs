using Conformance.Harness.Core.Features;

namespace Conformance.Harness.Tcp.Probe;

/// <summary>A segment of ours on its way to the wire, with whatever a row's words add to it or do to it.</summary>
internal sealed class Injection
{
    // The data offset allows a header of 60 bytes, and 20 of those are fixed.
    private const int MaxOptions = 40;

    // Fragments are cut at multiples of 8, and this is the first one that holds the fixed TCP header.
    private const int FirstFragmentLength = 24;

    // An ICMP error quotes the IP header and the 8 bytes after it (RFC 792).
    private const int QuotedLength = 28;

    // More than the 18 bytes that a card adds to the shortest datagram.
    private const int MaxPadding = 64;

    private readonly List<byte> _options = [];
    private readonly List<Func<Datagram, Datagram>> _damage = [];
    private readonly Flow _flow;
    private readonly TcpSite _site;
    private uint _source;
    private uint _destination;
    private Range[] _fragments = [];
    private bool _hasTimestamps;

    public Injection(Segment segment, IEnumerable<string> words, Flow flow, TcpSite site)
    {
        _flow = flow;
        _site = site;
        _source = flow.Station?.Address ?? site.Peer.Address;
        _destination = site.Peer.StackAddress;
        _hasTimestamps = flow.UsesTimestamps;
        Segment = segment;
        foreach (var word in words)
            Apply(word);
        if (_hasTimestamps)
        {
            var stamp = SegmentWords.FirstTimestamp + flow.Timestamps.Ours;
            _options.AddRange([1, 1, OptionWords.Timestamps, 10, .. Octets.Four(stamp), .. Octets.Four(flow.Timestamps.Stacks)]);
        }

        if (_options.Count > MaxOptions || Octets.Padded(_options).Length + segment.Payload.Length > SynTerms.LargestPayload)
            throw new FeatureException($"a segment holds {MaxOptions} bytes of options, and {SynTerms.LargestPayload} with its data");
        Segment = Segment with { Options = [.. _options] };
    }

    public Segment Segment { get; private set; }

    /// <summary>The words that a description of the segment does not show, such as "bad checksum".</summary>
    public List<string> Distortions { get; } = [];

    /// <summary>It is damaged, or is not between the connection's two ends.</summary>
    public bool IsVoid => Distortions.Exists(word => word.Split(' ')[0] is "bad" or "zero" or "from" or "to");

    /// <summary>What an <c>in</c> row sends.</summary>
    public static Injection Of(Row row, Flow flow, TcpSite site)
    {
        if (row["win"] != "")
            flow.Window = (ushort)Row.Number(row["win"], 0, ushort.MaxValue);
        var sequence = Row.Number(Row.Resolve(row["seq"], (int)(flow.Sent.Next - flow.Origin)));
        var length = row["len"] switch
        {
            "" => 0,
            "mss" => Math.Min(flow.StackTerms.Mss, flow.StackWindow),
            var cell => Row.Number(cell, 0, SynTerms.LargestPayload),
        };
        var acknowledgment = row["ack"] switch
        {
            "" => row.Flags.HasFlag(Control.A) ? flow.StackNext : 0,
            var cell => flow.StackOrigin + (uint)Row.Number(Row.Resolve(cell, (int)(flow.StackNext - flow.StackOrigin))),
        };
        var segment = new Segment(flow.Port, flow.StackPort, flow.Origin + (uint)sequence, acknowledgment, row.Flags, flow.Window)
        {
            Payload = flow.Text(flow.Origin + (uint)sequence + (row.Flags.HasFlag(Control.S) ? 1u : 0), length),
        };
        return new Injection(segment, row.Words, flow, site);
    }

    /// <summary>An ICMP error about the stack's segment with the row's sequence number.</summary>
    public static Datagram IcmpError(Row row, Flow flow, TcpSite site)
    {
        if (row["with"].Split(' ') is not ["type", var type, "code", var code])
            throw new FeatureException("an icmp row needs words such as \"type 3 code 1\"");
        var sequence = flow.StackOrigin + (uint)Row.Number(row["seq"]);
        var segment = new Segment(flow.StackPort, flow.Port, sequence, 0, Control.A, 0);
        var quoted = segment.ToDatagram(site.Peer.StackAddress, site.Peer.Address).ToPacket(0, Range.All)[..QuotedLength];
        byte[] rest = [0, 0, 0, 0, .. quoted];
        return Datagram.OfIcmp(site.Peer.Address, site.Peer.StackAddress, Row.Number(type, 0, 255), Row.Number(code, 0, 255), rest);
    }

    public void Send()
    {
        var datagram = Segment.ToDatagram(_source, _destination);
        foreach (var damage in _damage)
            datagram = damage(datagram);
        if (_fragments.Length > 0 && datagram.Payload.Length <= FirstFragmentLength)
            throw new FeatureException("the segment is too short to come in fragments");
        _site.Peer.Send(datagram, _fragments);
    }

    private static byte[] Hex(string[] bytes)
    {
        if (bytes.Length > MaxOptions || !bytes.All(pair => pair.Length == 2 && pair.All(char.IsAsciiHexDigit)))
            throw new FeatureException($"\"{string.Join(' ', bytes)}\" is not up to {MaxOptions} bytes such as 63 04 00 00");
        return Convert.FromHexString(string.Concat(bytes));
    }

    private static Datagram WithChecksum(Datagram datagram, Func<ushort, int> change)
    {
        Octets.Two(change(Octets.Two(datagram.Payload, Segment.ChecksumAt))).CopyTo(datagram.Payload, Segment.ChecksumAt);
        return datagram;
    }

    private void Apply(string word)
    {
        switch (word.Split(' '))
        {
            case var parts when OptionFor(parts) is { } option:
                _options.AddRange(option);
                break;
            case ["urg", var pointer]:
                Segment = Segment with { UrgentPointer = (ushort)Row.Number(pointer, 0, ushort.MaxValue) };
                break;
            case ["timestamps"] or ["no", "timestamps"]:
                _hasTimestamps = word == "timestamps";
                break;
            case ["ts", var value]:
                _flow.Timestamps = ((uint)Row.Number(value), _flow.Timestamps.Stacks);
                _hasTimestamps = true;
                break;
            case var parts when DistortSegment(parts) || DistortDatagram(parts):
                Distortions.Add(word);
                break;
            default:
                throw new FeatureException($"an in row cannot have \"{word}\"");
        }
    }

    private byte[]? OptionFor(string[] word) =>
        word switch
        {
            ["eol"] => [0],
            ["nop"] => [1],
            ["mss", var size] => [OptionWords.Mss, 4, .. Octets.Two(Row.Number(size, 0, ushort.MaxValue))],
            ["wscale", var shift] => [OptionWords.WindowScale, 3, (byte)Row.Number(shift, 0, 255)],
            ["sackok"] => [OptionWords.SackPermitted, 2],
            ["sack", .. var blocks] =>
            [
                OptionWords.Sack,
                (byte)(2 + 8 * blocks.Length),
                .. blocks.SelectMany(block => block.Split('-')).SelectMany(edge => Octets.Four(_flow.StackOrigin + (uint)Row.Number(edge))),
            ],
            ["raw", .. var bytes] => Hex(bytes),
            _ => null,
        };

    private bool DistortSegment(string[] word)
    {
        var distorted = word switch
        {
            // The lowest bit stays clear, because accurate ECN has given it a meaning.
            ["reserved", "bits"] => Segment with { Reserved = 0b1110 },
            ["offset", var words] => Segment with { DataOffset = Row.Number(words, 0, 15) },
            ["garbage"] => Segment with { Payload = [.. Enumerable.Repeat((byte)'#', Segment.Payload.Length)] },
            ["from", "another", "port"] => Segment with { SourcePort = _site.NextPort() },
            // Only the high byte differs, for a stack that compares too few bits.
            ["from", "a", "similar", "port"] => Segment with { SourcePort = (ushort)(0xF000 | Segment.SourcePort & 0xFF) },
            _ => null,
        };
        Segment = distorted ?? Segment;
        return distorted is not null;
    }

    private bool DistortDatagram(string[] word)
    {
        switch (word)
        {
            case ["from", var address]:
                _source = Octets.Of(Row.Address(address));
                return true;
            case ["to", var address]:
                _destination = Octets.Of(Row.Address(address));
                return true;
            case ["fragments"]:
                // The last fragment goes first, so that the stack has to put them in order.
                _fragments = [Range.StartAt(FirstFragmentLength), Range.EndAt(FirstFragmentLength)];
                return true;
            case ["first", "fragment"]:
                _fragments = [Range.EndAt(FirstFragmentLength)];
                return true;
        }

        Func<Datagram, Datagram>? damage = word switch
        {
            ["bad", "checksum"] => datagram => WithChecksum(datagram, sum => sum ^ 0x0100),
            // Where zero happens to be right, another value has to stand in for it.
            ["zero", "checksum"] => datagram => WithChecksum(datagram, sum => sum == 0 ? 1 : 0),
            ["bad", "ip", "checksum"] => datagram => datagram with { HasBadChecksum = true },
            ["ip", "options", .. var bytes] => datagram => datagram with { Options = Hex(bytes) },
            ["ip", "version", var number] => datagram => datagram with { Version = Row.Number(number, 0, 15) },
            ["truncated", var count] => datagram => datagram with { Exaggeration = Row.Number(count, 1, 60_000) },
            ["padding", var count] => datagram => datagram with { Trailer = Octets.Text(-MaxPadding, Row.Number(count, 1, MaxPadding)) },
            ["ttl", var hops] => datagram => datagram with { TimeToLive = (byte)Row.Number(hops, 0, 255) },
            ["dscp", var point] => datagram => datagram with { TypeOfService = (byte)(Row.Number(point, 0, 63) << 2) },
            _ => null,
        };
        if (damage is not null)
            _damage.Add(damage);
        return damage is not null;
    }
}
