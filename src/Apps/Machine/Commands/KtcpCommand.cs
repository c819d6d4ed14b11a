using System.Net;
using System.Numerics;
using Conformance.Apps.Programs;
using Conformance.Drivers.Nics;
using Conformance.Drivers.Serial;
using Conformance.Stack;
using Conformance.Stack.Ip;
using Conformance.Stack.Simulation;
using Conformance.Stack.Terminals;
using Conformance.Stack.Wire;

namespace Conformance.Apps.Machine.Commands;

/// <summary>ktcp: opens a link and runs our TCP/IP on it, until it is killed.</summary>
internal sealed class KtcpCommand(Kernel kernel)
{
    private const string Usage = "ktcp [-b] [-d] [-m MTU] [-p ne0|wd0|3c0|slip|cslip] [-s baud] [-l device] [local_ip] [gateway] [netmask]";
    private const int LinkFailed = 2,
        LeastMtu = 68,
        UsualBaud = 57600,
        ArpEntries = 5;

    public ProgramEntry Entry => new("ktcp", $"{Usage}: TCP/IP", RunAsync);

    private async Task<int> RunAsync(string _, IReadOnlyList<string> arguments, Process process, CancellationToken cancellation)
    {
        var options = new Getopt(arguments, "bdm:p:s:l:");
        var link = BootOptions.DeviceOf(options['p'] ?? "ne0");
        var isSerial = link is "slip" or "cslip";
        if (options.Operands.Count > 3 || !(isSerial || kernel.Options.Cards.ContainsKey(link)))
            throw new UsageException($"usage: {Usage}");
        IPAddress Operand(int at, string variable, string usual) =>
            (options.Operands.ElementAtOrDefault(at) ?? process.Variable(variable) ?? usual) is var name
            && kernel.Sockets.Find(name) is { } found
                ? found
                : throw new IOException($"{name}: Host name not found");
        var (address, gateway, mask) = (
            Operand(0, "HOSTNAME", "10.0.2.15"),
            Operand(1, "GATEWAY", "10.0.2.2"),
            Operand(2, "NETMASK", "255.255.255.0")
        );
        var hostBits = ~Ipv4Address.From(mask).Value;
        if ((hostBits & hostBits + 1) != 0 || !Ipv4Address.From(address).IsAssignable)
            throw new UsageException($"{address} with the netmask {mask} is no address for a host");
        var most = isSerial ? SlipPort.Mtu : EthernetHeader.Mtu;
        var mtu =
            options['m'] is not { } text ? most
            : int.TryParse(text, out var given) && given >= LeastMtu && given <= most ? given
            : throw new UsageException($"the MTU is a number from {LeastMtu} to {most}");
        var baud = options['s'] is { } speed
            ? SerialEnd.ParseBaud(speed)
                ?? throw new UsageException($"the baud rate is a number from {SerialEnd.LeastBaud} to {SerialEnd.MostBaud}")
            : UsualBaud;
        if (kernel.Sockets.Ktcp is { } running)
            throw new IOException($"already running on {running.Link}");

        process.PrintLine($"ktcp: ip {address}, gateway {gateway}, netmask {mask}");
        var device = isSerial ? options['l'] ?? MachineDisk.SerialDevice : $"/dev/{link}";
        if ((isSerial ? OpenSerial(link, device, baud) : kernel.Cards.Open(link)) is not var (port, closer))
        {
            process.Complain($"ktcp: failed to open {(isSerial ? "serial" : "eth")} device {device}");
            return LinkFailed;
        }
        process.PrintLine(
            isSerial ? $"ktcp: {link} {device} baud {baud} mtu {mtu}" : $"ktcp: {device} mac {Cards.Hex(port.Address, '.')} mtu {mtu}"
        );
        var stack = new NetworkStack(
            kernel.Simulator,
            port,
            address,
            (isSerial ? SlipPort.Fit(kernel.Hardware.Tcp) : kernel.Hardware.Tcp).WithMtu(mtu),
            new IpSettings
            {
                Gateway = gateway,
                PrefixLength = BitOperations.LeadingZeroCount(hostBits),
                Mtu = mtu,
                ArpCacheSize = ArpEntries,
            }
        );
        if (options.Has('b'))
            kernel.Detach(process, killed => ServeAsync(new Ktcp(stack, link, port as Nic, killed), closer));
        else
            await ServeAsync(new Ktcp(stack, link, port as Nic, cancellation), closer);
        return 0;
    }

    private async Task ServeAsync(Ktcp ktcp, IDisposable closer)
    {
        kernel.Sockets.Ktcp = ktcp;
        // Neighbours may remember another card's Ethernet address.
        ktcp.Stack.Ip.Arp.Announce();
        await kernel
            .Simulator.Clock.DelayAsync(Timeout.InfiniteTimeSpan, ktcp.Stopping)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        kernel.Sockets.Ktcp = null;
        ktcp.Stack.Tcp.AbortAll();
        closer.Dispose();
    }

    private (IEthernetPort, IDisposable)? OpenSerial(string link, string device, int baud)
    {
        if (device != MachineDisk.SerialDevice || kernel.Serial is not { } serial)
            return null;
        var port = new SlipPort(kernel.Simulator, kernel.Cpu, serial.Line) { Compresses = link == "cslip" };
        (var before, serial.Line.Baud, serial.Discipline) = (serial.Line.Baud, baud, port.Receive);
        return (port, new Undo(() => (serial.Line.Baud, serial.Discipline, port.Receiver) = (before, null, null)));
    }
}
