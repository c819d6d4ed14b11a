using Conformance.Fuzzing.Inputs;
using Conformance.Harness.Tcp.Probe;
using Conformance.Stack.Tcp;
using Conformance.Stack.Wire;
using static Conformance.Fuzzing.Inputs.InvariantException;

namespace Conformance.Fuzzing.Targets;

/// <summary>
/// Segments, calls and time into one live connection. Numbers are relative to where the connection is, so that most segments land in its
/// window, and every byte's value follows from its sequence number, so that a byte in the wrong place shows.
/// </summary>
internal sealed class ConnectionTarget
{
    // A record has this many bytes of fixed fields. For a segment, the bytes after them are its options.
    private const int FixedLength = 10;

    // Even one-byte segments cannot outnumber the bytes in the send buffer by this much, unless the sender is in a loop.
    private const int MaxBurst = 5000;

    // The lowest three bits of a record's first byte say what to do. Lower values than these make a segment arrive.
    private const byte Write = 4;
    private const byte Read = 5;
    private const byte Wait = 6;
    private const byte Close = 7;

    // Most of these initial sequence numbers are just before a point where signed or unsigned arithmetic wraps.
    private static readonly uint[] Origins = [1000, 0x7FFF_FF00, 0xFFFF_FF00, 0xFFFF_FFFF];
    private static readonly Ipv4Header Ip = new(new(RawPackets.Peer), new(RawPackets.Own), IpProtocol.Tcp);

    private readonly TcpSettings _settings;
    private readonly TcpConnection _tcp;
    private readonly byte[] _space = new byte[4096];
    private TimeSpan _now;

    // Each of these is the sequence number of the next byte: for the program to write, for the connection to send, that the
    // connection expects, for the program to read, and after all that has arrived.
    private uint _written;
    private uint _sentEnd;
    private uint _expected;
    private uint _read;
    private uint _heardEnd;

    private ConnectionTarget(byte choices)
    {
        var isPassive = (choices & 1) == 0;
        var hasKtcpLimits = (choices & 2) != 0;
        var hasSmallWindow = (choices & 4) != 0;
        if (hasKtcpLimits)
            _settings = TcpSettings.Ktcp;
        else
            _settings = new TcpSettings { SendBuffer = 16384, ReceiveBuffer = hasSmallWindow ? 3000 : 128 * 1024 };
        _sentEnd = Origins[choices >> 4 & 3];
        _expected = Origins[choices >> 6];
        _tcp = new TcpConnection(_settings, _sentEnd, isPassive);
        _written = _sentEnd + 1;
        _heardEnd = _expected;
    }

    public static IEnumerable<FuzzTarget> All =>
        [
            new(
                "tcp-connection",
                "Segments, calls and time into a live connection: both streams stay right, and memory bounded",
                Run,
                corpus => RawPackets.Traffic(corpus).Select(SeedFrom)
            )
            {
                Separator = Records.Separator,
            },
        ];

    private static byte ByteAt(uint sequence) => (byte)(1 + sequence * 2654435761 % 255);

    /// <summary>A scenario's segments to our stack become records, and its segments from our stack the writes that caused them.</summary>
    private static byte[] SeedFrom(List<byte[]> frames)
    {
        var records = new List<byte[]>();
        uint? expected = null;
        uint sentEnd = 0;
        foreach (var frame in frames)
        {
            var datagram = RawPackets.DatagramIn(frame);
            if (datagram is not { Protocol: Datagram.Tcp } || Segment.Parse(datagram.Payload) is not { } segment)
                continue;
            var isOurs = datagram.Source == RawPackets.Own;
            if (records.Count == 0)
                records.Add([(byte)(isOurs ? 1 : 0)]);
            if (isOurs)
            {
                records.Add(CallThatCauses(segment));
                sentEnd = segment.End;
                if (segment.Has(Control.A))
                    expected = segment.Acknowledgment;
            }
            else
            {
                records.Add(ArrivalOf(segment, expected ?? segment.Sequence, sentEnd));
            }
        }
        return Records.Join(records);
    }

    private static byte[] CallThatCauses(Segment segment)
    {
        if (segment.Has(Control.F))
            return [Close];
        if (segment.Payload.Length > 0)
            return [Write, 0, .. Octets.Two(segment.Payload.Length)];
        return [segment.Has(Control.S) ? Wait : Read, 0, .. Octets.Two(1024)];
    }

    private static byte[] ArrivalOf(Segment segment, uint expected, uint sentEnd) =>
        [
            0,
            (byte)segment.Flags,
            .. Octets.Two((int)(segment.Sequence - expected)),
            .. Octets.Two((int)(segment.Acknowledgment - sentEnd)),
            .. Octets.Two(segment.Window),
            .. Octets.Two(segment.Payload.Length),
            .. segment.Options,
        ];

    /// <summary>The first record chooses the settings. Each other starts with what to do.</summary>
    private static void Run(byte[] input)
    {
        var records = Records.Split(input);
        var target = new ConnectionTarget(records[0].AtLeast(1)[0]);
        target.Flush();
        foreach (var record in records.Skip(1))
            target.Take(record.AtLeast(FixedLength));
        target.ReadSome(int.MaxValue);
        target._tcp.Abort();
    }

    private void Take(byte[] record)
    {
        var amount = Octets.Two(record, 2);
        var isOdd = record[1] % 2 == 1;
        switch (record[0] % 8)
        {
            case Write:
                byte[] data = [.. Enumerable.Range(0, amount % 20_000).Select(i => ByteAt(_written + (uint)i))];
                _written += (uint)_tcp.Write(data, urgent: record[1] == 1);
                break;
            case Read:
                ReadSome(amount);
                break;
            case Wait when isOdd && _tcp.Deadline < TimeSpan.MaxValue && _tcp.Deadline > _now:
                _now = _tcp.Deadline;
                break;
            case Wait:
                _now += TimeSpan.FromMilliseconds(amount);
                break;
            case Close when isOdd:
                _tcp.KeepAlive = TimeSpan.FromSeconds(1 + record[1]);
                break;
            case Close:
                _tcp.Close();
                break;
            default:
                Arrive(record);
                break;
        }

        Flush();
        Require(_tcp.BytesHeld <= 2 * (_settings.SendBuffer + _settings.ReceiveBuffer) + 16384, "more is held than the buffers allow");
    }

    private void Arrive(byte[] record)
    {
        var flags = (Control)record[1];
        var sequence = _expected + (uint)(short)Octets.Two(record, 2);
        var first = sequence + (flags.HasFlag(Control.S) ? 1U : 0);
        var segment = new Segment(1, 2, sequence, _sentEnd + (uint)(short)Octets.Two(record, 4), flags, Octets.Two(record, 6))
        {
            Payload = [.. Enumerable.Range(0, Octets.Two(record, 8) % 1461).Select(i => ByteAt(first + (uint)i))],
            Options = record[FixedLength..Math.Min(record.Length, FixedLength + 40)],
            UrgentPointer = (ushort)(record[0] / 8),
        };
        // SACK blocks are relative too.
        for (var at = 4; segment.Options is [1, 1, 5, ..] && at + 4 <= segment.Options.Length; at += 4)
            Octets.Four(_sentEnd - (uint)Octets.Two(segment.Options, at + 2) % 16384).CopyTo(segment.Options, at);
        if (!TcpHeader.TryRead(Ip, segment.ToDatagram(RawPackets.Peer, RawPackets.Own).Payload, out var header, out var payload))
            return;
        if (_tcp.State is TcpState.Listen or TcpState.SynSent)
        {
            _read = first;
            _heardEnd = segment.End;
        }
        if ((int)(segment.End - _heardEnd) > 0)
            _heardEnd = segment.End;
        _tcp.Receive(header, payload, _now);
    }

    private void ReadSome(int most)
    {
        while (most > 0)
        {
            var count = _tcp.Read(_space.AsSpan(0, Math.Min(most, _space.Length)));
            if (count <= 0)
                return;
            most -= count;
            for (var i = 0; i < count; i++)
                Require(_space[i] == ByteAt(_read++), "the program read a byte that was not sent in that place");
        }
    }

    private void Flush()
    {
        for (var count = 0; _tcp.TryDispatch(_now, _space, out var header, out var length); count++)
        {
            Require(count < MaxBurst + _settings.SendBuffer, "segments are sent without end");
            if (header.Has(TcpBits.Rst))
                continue;
            for (var i = 0; i < length; i++)
            {
                Require(
                    _space[header.Length + i] == ByteAt(header.Sequence + (uint)i) && (int)(_written - header.Sequence) > i,
                    "a byte was sent that was not written in that place"
                );
            }

            Require(!header.Has(TcpBits.Ack) || (int)(_heardEnd - header.Acknowledgment) >= 0, "data that never came was acknowledged");
            var end = header.Sequence + (uint)header.SequenceLength(length);
            if ((int)(end - _sentEnd) > 0)
                _sentEnd = end;
            if (header.Has(TcpBits.Ack))
                _expected = header.Acknowledgment;
        }
    }
}
