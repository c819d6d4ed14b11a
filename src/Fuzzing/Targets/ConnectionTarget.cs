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
    private const int Fields = 10,
        MaxBurst = 5000;
    private const byte Write = 4,
        Read = 5,
        Wait = 6,
        Close = 7;

    private static readonly uint[] Origins = [1000, 0x7FFF_FF00, 0xFFFF_FF00, 0xFFFF_FFFF];
    private static readonly Ipv4Header Ip = new(new(RawPackets.Peer), new(RawPackets.Own), IpProtocol.Tcp);

    private readonly TcpSettings _settings;
    private readonly TcpConnection _tcp;
    private readonly byte[] _space = new byte[4096];
    private TimeSpan _now;
    private uint _written,
        _sentEnd,
        _expected,
        _read,
        _heardEnd;

    private ConnectionTarget(byte choices)
    {
        _settings =
            (choices & 2) != 0
                ? TcpSettings.Ktcp
                : new TcpSettings { SendBuffer = 16384, ReceiveBuffer = (choices & 4) != 0 ? 3000 : 128 * 1024 };
        (_sentEnd, _expected) = (Origins[choices >> 4 & 3], Origins[choices >> 6]);
        (_tcp, _written, _heardEnd) = (new TcpConnection(_settings, _sentEnd, passive: (choices & 1) == 0), _sentEnd + 1, _expected);
    }

    public static IEnumerable<FuzzTarget> All =>
        [
            new(
                "tcp-connection",
                "Segments, calls and time into a live connection: both streams stay right, and memory bounded",
                Run,
                Seeds
            )
            {
                Separator = Records.Separator,
            },
        ];

    private static byte ByteAt(uint sequence) => (byte)(1 + sequence * 2654435761 % 255);

    /// <summary>A scenario's segments to our stack become records, and its segments from our stack the writes that caused them.</summary>
    private static IEnumerable<byte[]> Seeds(Corpus corpus) =>
        RawPackets
            .Traffic(corpus)
            .Select(frames =>
            {
                var (records, expected, sentEnd) = (new List<byte[]>(), (uint?)null, 0U);
                foreach (
                    var datagram in frames.Select(frame => Datagram.Parse(frame.AsSpan(Math.Min(EthernetHeader.Length, frame.Length))))
                )
                {
                    if (datagram is not { Protocol: Datagram.Tcp } || Segment.Parse(datagram.Payload) is not { } segment)
                        continue;
                    var isOurs = datagram.Source == RawPackets.Own;
                    if (records.Count == 0)
                        records.Add([(byte)(isOurs ? 1 : 0)]);
                    if (!isOurs)
                    {
                        records.Add([
                            0,
                            (byte)segment.Flags,
                            .. Octets.Two((int)(segment.Sequence - (expected ?? segment.Sequence))),
                            .. Octets.Two((int)(segment.Acknowledgment - sentEnd)),
                            .. Octets.Two(segment.Window),
                            .. Octets.Two(segment.Payload.Length),
                            .. segment.Options,
                        ]);
                        continue;
                    }
                    records.Add(
                        segment.Has(Control.F) ? [Close]
                        : segment.Payload.Length > 0 ? [Write, 0, .. Octets.Two(segment.Payload.Length)]
                        : [segment.Has(Control.S) ? Wait : Read, 0, 4, 0]
                    );
                    (expected, sentEnd) = (segment.Has(Control.A) ? segment.Acknowledgment : expected, segment.End);
                }
                return Records.Join(records);
            });

    /// <summary>The first record chooses the settings. Each other starts with what to do.</summary>
    private static void Run(byte[] input)
    {
        var records = Records.Split(input);
        var target = new ConnectionTarget(records[0].AtLeast(1)[0]);
        target.Flush();
        foreach (var record in records.Skip(1))
            target.Take(record.AtLeast(Fields));
        target.ReadSome(int.MaxValue);
        target._tcp.Abort();
    }

    private void Take(byte[] record)
    {
        var amount = Octets.Two(record, 2);
        if (record[0] % 8 == Write)
        {
            _written += (uint)
                _tcp.Write([.. Enumerable.Range(0, amount % 20_000).Select(i => ByteAt(_written + (uint)i))], urgent: record[1] == 1);
        }
        else if (record[0] % 8 == Read)
        {
            ReadSome(amount);
        }
        else if (record[0] % 8 == Wait)
        {
            _now =
                record[1] % 2 == 1 && _tcp.Deadline < TimeSpan.MaxValue && _tcp.Deadline > _now
                    ? _tcp.Deadline
                    : _now + TimeSpan.FromMilliseconds(amount);
        }
        else if (record[0] % 8 == Close && record[1] % 2 == 0)
        {
            _tcp.Close();
        }
        else if (record[0] % 8 == Close)
        {
            _tcp.KeepAlive = TimeSpan.FromSeconds(1 + record[1]);
        }
        else
        {
            Arrive(record);
        }

        Flush();
        Require(_tcp.BytesHeld <= 2 * (_settings.SendBuffer + _settings.ReceiveBuffer) + 16384, "more is held than the buffers allow");
    }

    private void Arrive(byte[] record)
    {
        var (flags, sequence) = ((Control)record[1], _expected + (uint)(short)Octets.Two(record, 2));
        var first = sequence + (flags.HasFlag(Control.S) ? 1U : 0);
        var segment = new Segment(1, 2, sequence, _sentEnd + (uint)(short)Octets.Two(record, 4), flags, Octets.Two(record, 6))
        {
            Payload = [.. Enumerable.Range(0, Octets.Two(record, 8) % 1461).Select(i => ByteAt(first + (uint)i))],
            Options = record[Fields..Math.Min(record.Length, Fields + 40)],
            UrgentPointer = (ushort)(record[0] / 8),
        };
        // SACK blocks are relative too.
        for (var at = 4; segment.Options is [1, 1, 5, ..] && at + 4 <= segment.Options.Length; at += 4)
            Octets.Four(_sentEnd - (uint)Octets.Two(segment.Options, at + 2) % 16384).CopyTo(segment.Options, at);
        if (!TcpHeader.TryRead(Ip, segment.ToDatagram(RawPackets.Peer, RawPackets.Own).Payload, out var header, out var payload))
            return;
        if (_tcp.State is TcpState.Listen or TcpState.SynSent)
            (_read, _heardEnd) = (first, segment.End);
        _heardEnd = (int)(segment.End - _heardEnd) > 0 ? segment.End : _heardEnd;
        _tcp.Receive(header, payload, _now);
    }

    private void ReadSome(int most)
    {
        for (int count; most > 0 && (count = _tcp.Read(_space.AsSpan(0, Math.Min(most, _space.Length)))) > 0; most -= count)
        {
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

            Require(!header.Has(TcpBits.Ack) || (int)(_heardEnd - header.Acknowledgment) >= 0, "what never came was acknowledged");
            var end = header.Sequence + (uint)header.SequenceLength(length);
            (_sentEnd, _expected) = (
                (int)(end - _sentEnd) > 0 ? end : _sentEnd,
                header.Has(TcpBits.Ack) ? header.Acknowledgment : _expected
            );
        }
    }
}
