using System.Globalization;
using Conformance.Apps.Machine.Shell;
using Conformance.Apps.Programs;
using Conformance.Stack.Ip;
using Conformance.Stack.Simulation;
using Conformance.Stack.Wire;

namespace Conformance.Apps.Machine.Commands;

/// <summary>netstat, arp and ping.</summary>
internal sealed class NetworkTools(Kernel kernel)
{
    private const string PingUsage = "ping [-c count] [-i milliseconds] [-s size] host";

    private static readonly TimeSpan LastWait = TimeSpan.FromSeconds(3);

    public IEnumerable<ProgramEntry> All =>
        [
            ProgramEntry.Simple("netstat", "netstat: counters and connections", "", 0, (_, process) => Netstat(process)),
            ProgramEntry.Simple("arp", "arp: the neighbours' Ethernet addresses", "", 0, (_, process) =>
            {
                foreach (var (address, mac) in kernel.Sockets.Running is { Nic: not null } ktcp ? ktcp.Stack.Ip.Arp.Entries.Reverse() : [])
                    process.PrintLine($"{address, -15} {Cards.Hex(mac, '.').ToUpperInvariant()}");
            }),
            new("ping", $"{PingUsage}: send ICMP echoes", PingAsync),
        ];

    private void Netstat(Process process)
    {
        var (stack, _, nic, _) = kernel.Sockets.Running;
        var (count, tcp) = (stack.Ip.Counters, stack.Tcp);
        void Row(string left, long received, string right, long sent) =>
            process.PrintLine($"{left,-18}{received,6}  {right,-18}{sent,6}");
        void Packets(string layer, Counter received, Counter sent, bool applies = true) =>
            Row($"{layer} Packets", applies ? count[received] : 0, $"{layer} Packets", applies ? count[sent] : 0);

        process.PrintLine("----- Received ---------  ----- Sent -------------");
        Packets("TCP", Counter.TcpReceived, Counter.TcpSent);
        Row("TCP Dropped", count[Counter.TcpSynDropped], "TCP Retransmits", count[Counter.TcpRetransmitted]);
        Row("TCP Bad Checksum", count[Counter.TcpMalformed], "TCP Buffer Memory", tcp.Sockets.Sum(socket => (long)socket.Tcp.BytesHeld));
        Packets("IP", Counter.IpReceived, Counter.IpSent);
        Row("IP Bad Headers", count[Counter.IpMalformed], "IP Dropped", count[Counter.IpDropped]);
        Packets("ICMP", Counter.IcmpReceived, Counter.IcmpSent);
        Packets("SLIP", Counter.IpReceived, Counter.IpSent, nic is null);
        Packets("ETH", Counter.FramesReceived, Counter.FramesSent, nic is not null);
        if (nic is not null)
        {
            Row("ETH Via Netbufs", nic.Received.Passed, "ETH Via Netbufs", nic.Transmitted.Passed);
            process.PrintLine($"{"ETH Overflow Drops",-18}{nic.Memory.Dropped,6}");
            Row("ARP Replies Rcvd", count[Counter.ArpRepliesReceived], "ARP Reqs Sent", count[Counter.ArpRequestsSent]);
            Row("ARP Reqs Rcvd", count[Counter.ArpRequestsReceived], "ARP Replies Sent", count[Counter.ArpRepliesSent]);
            process.PrintLine($"{"ARP Cache Adds",-18}{count[Counter.ArpCacheAdds],6}");
        }

        process.PrintLine("");
        process.PrintLine(" No        State lport        raddress  rport");
        process.PrintLine(new string('-', 46));
        var rows = tcp
            .Sockets.Select(socket =>
                (
                    State: System.Text.Json.JsonNamingPolicy.SnakeCaseUpper.ConvertName($"{socket.State}"),
                    socket.LocalEndPoint.Port,
                    Remote: socket.RemoteEndPoint
                )
            )
            .Concat(tcp.ListeningPorts.Order().Select(port => (State: "LISTEN", Port: (int)port, Remote: new System.Net.IPEndPoint(0, 0))));
        foreach (var (index, (state, port, remote)) in rows.Index())
            process.PrintLine($"{index + 1,3} {state,12} {port,5} {remote.Address,15} {remote.Port,6}");
    }

    private async Task<int> PingAsync(string _, IReadOnlyList<string> arguments, Process process, CancellationToken cancellation)
    {
        var options = new Getopt(arguments, "c:i:s:");
        int Number(char flag, int usual, int most) =>
            options[flag] is not { } text ? usual
            : int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var value) && value <= most ? value
            : throw new UsageException($"-{flag} takes a number up to {most}");
        var (count, interval, size) = (
            Number('c', 4, ushort.MaxValue),
            Number('i', 1000, 3_600_000),
            Number('s', 56, Ipv4Header.MaxPayload - IcmpHeader.Length)
        );
        var host = options.Operands is [var only] ? only : throw new UsageException($"usage: {PingUsage}");
        var (icmp, clock) = (kernel.Sockets.Running.Stack.Ip.Icmp, process.Host.Clock);
        var target = Ipv4Address.From(kernel.Sockets.Find(host) ?? throw new IOException($"{host}: Host name not found"));

        var (unanswered, sent, identifier) = (new Dictionary<uint, long>(), 0, (uint)Job.Of(process)!.Id << 16);
        var answers = new WaitQueue(kernel.Simulator, "ping waits for an echo");
        void Hear(Ipv4Address from, uint tag, byte[] data)
        {
            if (from != target || !unanswered.Remove(tag, out var start))
                return;
            var milliseconds = clock.GetElapsedTime(start).TotalMilliseconds;
            process.PrintLine(
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"{data.Length + IcmpHeader.Length} bytes from {from}: icmp_seq={(ushort)tag} time={milliseconds:0.0} ms"
                )
            );
            answers.WakeAll();
        }

        async Task SendAllAsync()
        {
            while (sent < count)
            {
                await clock.DelayAsync(TimeSpan.FromMilliseconds(sent == 0 ? 0 : interval), cancellation);
                unanswered[identifier | (uint)++sent] = clock.GetTimestamp();
                icmp.Ping(target, identifier | (uint)sent, new byte[size]);
            }
            using var deadline = new Deadline(clock, LastWait, cancellation);
            for (; unanswered.Count > 0; deadline.Renew())
                await answers.WaitAsync(deadline.Token);
        }

        process.PrintLine($"PING {host} ({target}): {size} data bytes");
        icmp.EchoReplied += Hear;
        // Ctrl-C and the last wait both end in the summary.
        await SendAllAsync().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        icmp.EchoReplied -= Hear;
        process.PrintLine(
            $"{sent} packets transmitted, {sent - unanswered.Count} received, {100 * unanswered.Count / Math.Max(1, sent)}% packet loss"
        );
        return unanswered.Count < sent ? 0 : 1;
    }
}
