using Conformance.Apps.Programs;

namespace Conformance.Apps.Machine.Commands;

/// <summary>net: starts and stops ktcp and the daemons, as /etc/net.cfg says.</summary>
internal sealed class NetCommand(Kernel kernel)
{
    private const string Usage = "net [start|stop|restart|show] [ne0|wd0|3c0|slip|cslip] [baud] [device]";

    private static readonly string[] Clients = ["telnet", "telnetd", "ftpd", "httpd"];

    public ProgramEntry Entry => new("net", $"{Usage}: the network", RunAsync);

    private static string[] Words(string text) => text.Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries);

    // It goes on when it is killed, because stopping the network over telnet kills the session that asked for it.
    private async Task<int> RunAsync(string name, IReadOnlyList<string> arguments, Process process, CancellationToken _)
    {
        // The TLVC guide also writes "net ne0".
        string[] words = arguments is [var first, ..] && IsLink(first) ? ["start", .. arguments] : [.. arguments];
        if (words is not ["start" or "stop" or "restart" or "show", .. { Length: <= 3 } rest] || (rest is [var link, ..] && !IsLink(link)))
        {
            process.Complain($"Usage: {Usage}");
            return 1;
        }
        var running = kernel.Sockets.Ktcp?.Link;
        if (words[0] is "stop" or "restart")
        {
            process.PrintLine("Stopping network");
            await kernel.KillAsync(job => Clients.Contains(job.Command.Split(' ')[0]));
            await kernel.KillAsync(job => job.Command.Split(' ')[0] == "ktcp");
        }
        if (words[0] == "stop")
            return 0;

        var settings = Distribution.ReadVariables(kernel.Disk, Distribution.NetConfig, process.Variable);
        settings["link"] = BootOptions.DeviceOf(
            rest.ElementAtOrDefault(0) ?? (words[0] == "restart" ? running : null) ?? process.Variable("net") ?? settings["link"]
        );
        settings["baud"] = rest.ElementAtOrDefault(1) ?? settings["baud"];
        settings["device"] = rest.ElementAtOrDefault(2) ?? settings["device"];
        var addresses = Addresses(settings, process);
        if (words[0] != "show")
            return await StartAsync(settings, addresses, process);
        process.PrintLine($"ip {addresses[0]} gateway {addresses[1]} mask {addresses[2]} {settings["link"]}");
        return 0;
    }

    private bool IsLink(string word) => word is "slip" or "cslip" || kernel.Options.Cards.ContainsKey(BootOptions.DeviceOf(word));

    private string[] Addresses(Dictionary<string, string> settings, Process process)
    {
        var host = process.Variable("LOCALIP") is null ? process.Variable("HOSTNAME") : null;
        if (host is not null && kernel.Sockets.Find(host) is null)
        {
            process.Complain($"net: HOSTNAME {host} is not in /etc/hosts");
            host = null;
        }
        string Pick(params string?[] choices) =>
            Array.Find(choices, choice => !string.IsNullOrEmpty(choice)) is { } name ? kernel.Sockets.Find(name)?.ToString() ?? name : "";
        return
        [
            Pick(process.Variable("LOCALIP"), host, settings["localip"], "10.0.2.15"),
            Pick(process.Variable("GATEWAY"), settings["gateway"], "10.0.2.2"),
            Pick(process.Variable("NETMASK"), settings["netmask"], "255.255.255.0"),
        ];
    }

    private async Task<int> StartAsync(Dictionary<string, string> settings, string[] addresses, Process process)
    {
        var link = settings["link"];
        string[] ktcp = link is "slip" or "cslip"
            ? ["ktcp", "-b", "-p", link, "-s", settings["baud"], "-l", settings["device"], .. addresses]
            : ["ktcp", "-b", .. Words(settings.GetValueOrDefault("mtu", "")), "-p", link, .. addresses];
        process.PrintLine($"Starting networking on {link}");
        process.PrintLine(string.Join(' ', ktcp));
        if (await kernel.Userland.Start(ktcp, process).Exit != 0)
        {
            process.Complain("Network start failed");
            return 1;
        }
        var daemons = Words(settings["netstart"])
            .Union(kernel.StartsAllDaemons ? ["telnetd", "ftpd", "httpd"] : [])
            .Select(word => Words(settings.GetValueOrDefault(word, word)))
            .Where(line => line.Length > 0)
            .ToList();
        process.PrintLine($"Starting daemons{string.Concat(daemons.Select(line => $" '{string.Join(' ', line)}'"))}");
        foreach (var line in daemons)
            await kernel.Userland.Start(line, process).Exit;
        return 0;
    }
}
