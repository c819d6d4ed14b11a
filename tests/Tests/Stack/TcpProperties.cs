using Conformance.Drivers.Links;
using Conformance.Harness.Tcp.Probe;
using Conformance.Stack.Sockets;
using Conformance.Stack.Tcp;
using static Conformance.Stack.Tcp.TcpState;

namespace Conformance.Tests.Stack;

/// <summary>What holds for any two programs on any link. A failure shrinks, and leaves the frames of its last run in a capture.</summary>
[Category("properties")]
internal sealed class TcpProperties
{
    // Figure 5 of RFC 9293. A reset, an abort or a timeout leads from any state to CLOSED.
    private static readonly (TcpState, TcpState)[] LegalChanges =
    [
        (SynSent, Established),
        (SynReceived, Established),
        (Established, FinWait1),
        (Established, CloseWait),
        (FinWait1, FinWait2),
        (FinWait1, Closing),
        (FinWait1, TimeWait),
        (FinWait2, TimeWait),
        (Closing, TimeWait),
        (CloseWait, LastAck),
    ];

    internal enum Ending
    {
        Shutdown,
        Close,
        Abort,
    }

    [Seeded(MaxTest = 2000)]
    public void IfTheLinkRecoversEveryByteArrives(Weather weather, End client, End server) =>
        Check(weather, client with { Ending = Ending.Shutdown }, server with { Ending = Ending.Shutdown }, recovers: true);

    [Seeded(MaxTest = 2000)]
    public void HoweverItEndsWhatArrivesIsAPrefix(Weather weather, End client, End server) =>
        Check(weather, client, server, recovers: weather.Seed % 2 == 0);

    private static void Check(Weather weather, End client, End server, bool recovers)
    {
        var hosts = new TwoHosts(weather.Seed, client.Settings, server.Settings);
        var capture = new MemoryStream();
        try
        {
            using var writer = new PcapWriter(hosts.Link, hosts.Simulator.Clock, capture);
            hosts.Link.Observer += new WindowWatch().See;
            hosts.Simulator.Run(() => RunAsync(hosts, weather, [client, server], recovers));
        }
        catch (Exception error)
        {
            var path = Path.Join(TestContext.CurrentContext.WorkDirectory, $"{TestContext.CurrentContext.Test.MethodName}.pcap");
            File.WriteAllBytes(path, capture.ToArray());
            throw new InvalidOperationException($"{error.Message} (seed {weather.Seed}; the frames are in {path})", error);
        }
    }

    private static void Require(bool condition, string broken)
    {
        if (!condition)
            throw new InvalidOperationException(broken);
    }

    private static async Task RunAsync(TwoHosts hosts, Weather weather, End[] ends, bool recovers)
    {
        var (client, server) = await hosts.ConnectAsync();
        TcpSocket[] sockets = [client, server];
        foreach (var socket in sockets)
        {
            socket.Tcp.StateChanged += (from, to) => Require(to == Closed || LegalChanges.Contains((from, to)), $"{from} became {to}");
            // Without it, an end whose peer has silently gone would rightly wait for ever.
            socket.Tcp.KeepAlive = TimeSpan.FromHours(1);
            socket.Pump();
        }
        var storm = weather.BlowAsync(hosts, recovers);
        var results = await Task.WhenAll(ends[0].RunAsync(hosts, client), ends[1].RunAsync(hosts, server));
        await storm;
        await hosts.WaitAsync(4 * 3600);

        for (var i = 0; i < 2; i++)
        {
            var (sent, (received, reachedEnd)) = (ends[1 - i].Data, results[i]);
            Require(sent.AsSpan().StartsWith(received), "what arrived is no prefix of what was sent");
            Require(
                reachedEnd || !recovers || ends.Any(end => end.Ending != Ending.Shutdown),
                "the connection broke although the link recovered"
            );
            Require(!reachedEnd || received.Length == sent.Length, "the stream ended before its last byte");
            Require(
                sockets[i].Tcp is { State: Closed, BytesHeld: 0 },
                $"a socket is {sockets[i].State} and holds {sockets[i].Tcp.BytesHeld} bytes"
            );
        }
        Require(hosts.Client.Tcp.Sockets.Count + hosts.Server.Tcp.Sockets.Count == 0, "a stack still has the connection");
    }

    /// <summary>A bad link, with an outage in it.</summary>
    internal sealed record Weather(int Seed, byte Loss, byte Duplicate, byte Reorder, byte Corrupt, byte Delay, byte Outage)
    {
        public async Task BlowAsync(TwoHosts hosts, bool recovers)
        {
            var faults = hosts.Link.Faults = new LinkFaults
            {
                Loss = Loss % 20 / 100.0,
                Duplicate = Duplicate % 20 / 100.0,
                Reorder = Reorder % 40 / 100.0,
                Corrupt = Corrupt % 8 / 100.0,
                Delay = TimeSpan.FromMilliseconds(Delay % 50),
            };
            await hosts.WaitAsync(Outage % 7 * 0.05);
            hosts.Link.Faults = faults with { Loss = 1 };
            await hosts.WaitAsync(Outage % 40);
            hosts.Link.Faults = recovers ? faults : hosts.Link.Faults;
        }
    }

    /// <summary>A program and the settings of its stack.</summary>
    internal sealed record End(
        byte[] Writes,
        byte ReadSize,
        byte ReadPause,
        byte SendBuffer,
        byte ReceiveBuffer,
        byte Start,
        byte Features,
        Ending Ending
    )
    {
        public byte[] Data => Bytes.Random(Sizes.Sum(), Start);

        public TcpSettings Settings =>
            new()
            {
                SendBuffer = 1 + SendBuffer * SendBuffer * 4,
                // Mostly small, so that the window is what limits the sender.
                ReceiveBuffer = 20 + ReceiveBuffer * (ReceiveBuffer % 4 == 0 ? 4000 : 17),
                // Just before 2^31 or 2^32.
                InitialSequence = (Start % 2 == 0 ? 0x8000_0000 : 0) - (uint)(Start * 40),
                Sack = (Features & 1) == 0,
                WindowScaling = (Features & 2) == 0,
                Reassembly = (Features & 4) == 0,
                FastRetransmit = (Features & 8) == 0,
                MaxRetransmissions = 60,
            };

        private IEnumerable<int> Sizes => Writes.Take(12).Select(size => 1 + size * size % 3001);

        public async Task<(byte[] Received, bool ReachedEnd)> RunAsync(TwoHosts hosts, TcpSocket socket)
        {
            socket.Tcp.NoDelay = (Features & 16) == 0;
            var reading = ReadAsync(hosts, socket);
            try
            {
                var rest = Data.AsMemory();
                foreach (var size in Sizes)
                {
                    await (size % 5 == 0 ? socket.WriteUrgentAsync(rest[..size], default) : socket.WriteAsync(rest[..size]));
                    rest = rest[size..];
                }
                (
                    Ending == Ending.Shutdown ? socket.ShutdownSend
                    : Ending == Ending.Abort ? socket.Abort
                    : (Action)socket.Dispose
                )();
            }
            catch (NetworkException)
            {
                // The other end's reader sees what came of it.
            }
            catch (InvalidOperationException broken)
            {
                // A check has failed inside a write. It must end the run, or the other end would wait for ever.
                hosts.Simulator.Post(() => throw broken);
            }
            var result = await reading;
            await socket.DisposeAsync();
            return result;
        }

        private async Task<(byte[], bool)> ReadAsync(TwoHosts hosts, TcpSocket socket)
        {
            var (received, buffer) = (new List<byte>(), new byte[1 + ReadSize * 13]);
            try
            {
                await hosts.WaitAsync(ReadPause % 10);
                while (await socket.ReadAsync(buffer) is > 0 and var count)
                    received.AddRange(buffer.AsSpan(0, count));
                // Once it has closed, a connection waits only so long for the peer. This one stays for the last of its own data.
                while (socket.State is not (Closed or TimeWait))
                    await hosts.WaitAsync(60);
                return ([.. received], true);
            }
            catch (NetworkException)
            {
                return ([.. received], false);
            }
        }
    }

    /// <summary>Reads the frames with the scripts' own decoder, and holds each sender to the furthest edge that it was offered.</summary>
    private sealed class WindowWatch
    {
        private readonly Dictionary<uint, uint> _edges = [];
        private readonly Dictionary<uint, int?> _shifts = [];

        public void See(ReadOnlySpan<byte> frame)
        {
            if (
                Datagram.Parse(frame[14..]) is not { Protocol: Datagram.Tcp } datagram
                || Segment.Parse(datagram.Payload) is not { } segment
            )
            {
                return;
            }

            Require(SegmentRules.Check(datagram, segment) is null, "a segment is malformed");
            if (segment.Has(Control.S))
            {
                _shifts[datagram.Source] = segment.DescribeOptions(0)!.Find(option => option.StartsWith("wscale", StringComparison.Ordinal))
                    is { } scale
                    ? Row.Number(scale[7..], 0, 14)
                    : null;
            }
            // One byte beyond is a probe.
            if (segment.Payload.Length > 0)
            {
                Require(
                    (int)(segment.Sequence + (uint)segment.Payload.Length - _edges[datagram.Source])
                        <= (segment.Payload.Length == 1 ? 1 : 0),
                    "data went past the window"
                );
            }

            if (!segment.Has(Control.A) || segment.Has(Control.R))
                return;
            var edge =
                segment.Acknowledgment
                + (uint)(segment.Window << (segment.Has(Control.S) || _shifts.ContainsValue(null) ? 0 : _shifts[datagram.Source]!.Value));
            if (!_edges.TryGetValue(datagram.Destination, out var known) || (int)(edge - known) > 0)
                _edges[datagram.Destination] = edge;
        }
    }
}
