using Conformance.Harness.Core.Features;

namespace Conformance.Harness.Tcp.Probe;

/// <summary>What an <c>in</c> row puts on the wire.</summary>
internal sealed class Injection
{
    // This is Ethernet's MTU of 1500 without the IP and TCP headers.
    private const int LargestPayload = 1460;

    // The data offset allows a header of 60 bytes, and 20 of those are fixed.
    private const int MaxOptions = 40;

    // Fragments are cut at multiples of 8, and this is the first one that holds the fixed TCP header.
    private const int FirstFragmentLength = 24;

    // An ICMP error quotes the IP header and the 8 bytes after it (RFC 792).
    private const int QuotedLength = 28;

    private readonly List<byte> _options = [];
    private readonly List<Func<Datagram, Datagram>> _damage = [];
    private readonly Flow _flow;
    private uint _source;
    private uint _destination;
    private bool _isFragmented;

    public Injection(Row row, Flow flow, TcpSite site)
    {
        _flow = flow;
        _source = site.Peer.Address;
        _destination = site.Peer.StackAddress;
        if (row["win"] != "")
            flow.Window = (ushort)Row.Number(row["win"], 0, ushort.MaxValue);
        var sequence = Row.Number(row["seq"]);
        var length = row["len"] == "" ? 0 : Row.Number(row["len"], 0, LargestPayload);
        var acknowledgment = row["ack"] switch
        {
            "" => row.Flags.HasFlag(Control.A) ? flow.StackNext : 0,
            "next" => flow.StackNext,
            ['n', 'e', 'x', 't', .. var beyond] => flow.StackNext + (uint)Row.Number(beyond),
            var relative => flow.StackOrigin + (uint)Row.Number(relative),
        };
        Segment = new Segment(flow.Port, site.Port, flow.Origin + (uint)sequence, acknowledgment, row.Flags, flow.Window)
        {
            Payload = Octets.Text(sequence + (row.Flags.HasFlag(Control.S) ? 1 : 0), length),
        };
        foreach (var word in row.Words)
            Apply(word);
        if (_options.Count > MaxOptions || Octets.Padded(_options).Length + length > LargestPayload)
            throw new FeatureException($"a segment holds {MaxOptions} bytes of options, and {LargestPayload} with its data");
        Segment = Segment with { Options = [.. _options] };
    }

    public Segment Segment { get; private set; }

    /// <summary>The row's words that a description of the segment does not show, such as "bad checksum".</summary>
    public List<string> Distortions { get; } = [];

    /// <summary>An ICMP error about the stack's segment with the row's sequence number.</summary>
    public static Datagram IcmpError(Row row, Flow flow, TcpSite site)
    {
        if (row["with"].Split(' ') is not ["type", var type, "code", var code])
            throw new FeatureException("an icmp row needs words such as \"type 3 code 1\"");
        var sequence = flow.StackOrigin + (uint)Row.Number(row["seq"]);
        var segment = new Segment(site.Port, flow.Port, sequence, 0, Control.A, 0);
        var quoted = segment.ToDatagram(site.Peer.StackAddress, site.Peer.Address);
        byte[] message =
        [
            (byte)Row.Number(type, 0, 255),
            (byte)Row.Number(code, 0, 255),
            .. new byte[6],
            .. quoted.ToPacket(0, Range.All)[..QuotedLength],
        ];
        Octets.Two(Octets.Checksum(message)).CopyTo(message, 2);
        return new Datagram(site.Peer.Address, site.Peer.StackAddress, Datagram.Icmp, message);
    }

    public void SendFrom(WirePeer peer)
    {
        var datagram = Segment.ToDatagram(_source, _destination);
        foreach (var damage in _damage)
            datagram = damage(datagram);
        if (!_isFragmented)
        {
            peer.Send(datagram);
            return;
        }
        if (datagram.Payload.Length <= FirstFragmentLength)
            throw new FeatureException("the segment is too short to come in fragments");
        // The last fragment goes first, so that the stack has to put them in order.
        peer.Send(datagram, Range.StartAt(FirstFragmentLength), Range.EndAt(FirstFragmentLength));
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
        byte[]? option = word.Split(' ') switch
        {
            ["eol"] => [0],
            ["nop"] => [1],
            ["mss", var size] => [2, 4, .. Octets.Two(Row.Number(size, 0, ushort.MaxValue))],
            ["wscale", var shift] => [3, 3, (byte)Row.Number(shift, 0, 255)],
            ["sackok"] => [4, 2],
            ["sack", .. var blocks] =>
            [
                5,
                (byte)(2 + 8 * blocks.Length),
                .. blocks.SelectMany(block => block.Split('-')).SelectMany(edge => Octets.Four(_flow.StackOrigin + (uint)Row.Number(edge))),
            ],
            ["raw", .. var bytes] => Hex(bytes),
            _ => null,
        };
        if (option is not null)
            _options.AddRange(option);
        else if (word.Split(' ') is ["urg", var pointer])
            Segment = Segment with { UrgentPointer = (ushort)Row.Number(pointer, 0, ushort.MaxValue) };
        else
            Distort(word);
    }

    private void Distort(string word)
    {
        Distortions.Add(word);
        switch (word.Split(' '))
        {
            case ["reserved", "bits"]:
                // The lowest bit stays clear, because accurate ECN has given it a meaning.
                Segment = Segment with { Reserved = 0b1110 };
                break;
            case ["offset", var words]:
                Segment = Segment with { DataOffset = Row.Number(words, 0, 15) };
                break;
            case ["bad", "checksum"]:
                _damage.Add(datagram => WithChecksum(datagram, sum => sum ^ 0x0100));
                break;
            case ["zero", "checksum"]:
                // Where zero happens to be right, another value has to stand in for it.
                _damage.Add(datagram => WithChecksum(datagram, sum => sum == 0 ? 1 : 0));
                break;
            case ["bad", "ip", "checksum"]:
                _damage.Add(datagram => datagram with { HasBadChecksum = true });
                break;
            case ["ip", "options", .. var bytes]:
                _damage.Add(datagram => datagram with { Options = Hex(bytes) });
                break;
            case ["ttl", var hops]:
                _damage.Add(datagram => datagram with { TimeToLive = (byte)Row.Number(hops, 0, 255) });
                break;
            case ["dscp", var point]:
                _damage.Add(datagram => datagram with { TypeOfService = (byte)(Row.Number(point, 0, 63) << 2) });
                break;
            case ["from", var address]:
                _source = Octets.Of(Row.Address(address));
                break;
            case ["to", var address]:
                _destination = Octets.Of(Row.Address(address));
                break;
            case ["fragments"]:
                _isFragmented = true;
                break;
            default:
                throw new FeatureException($"an in row cannot have \"{word}\"");
        }
    }
}
