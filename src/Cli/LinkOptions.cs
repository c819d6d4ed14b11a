using System.CommandLine;
using System.Globalization;
using System.Net;
using System.Net.Sockets;
using Conformance.Drivers.Links;
using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Tcp.Probe;
using Conformance.Harness.Text;
using Conformance.Stack;
using Conformance.Stack.Ip;
using Conformance.Stack.Tcp;
using Conformance.Stack.Wire;

namespace Conformance.Cli;

/// <summary>The options that put our own stack on somebody's Ethernet link.</summary>
internal sealed class LinkOptions
{
    private const int MaxDelay = 10_000;

    private readonly Option<string?> _link = Flags.Text(
        "--link",
        "LINK",
        "Reach the target with our own stack, over tap:NAME or qemu:HOST:PORT."
    );
    private readonly Option<(IPAddress, int)?> _address = Flags.Parsed<(IPAddress, int)>(
        "--address",
        "IP/PREFIX",
        "Our own address on the link.",
        "an address such as 10.0.2.2/24",
        ParseAddress
    );
    private readonly Option<double?> _loss = Share("--loss", "The share of frames that the link loses, such as 5%.");
    private readonly Option<double?> _reorder = Share("--reorder", "The share of frames that it holds back while others pass.");
    private readonly Option<TimeSpan?> _delay = Flags.Parsed<TimeSpan>(
        "--delay",
        "TIME",
        "What it adds to each frame's way, such as 20ms.",
        $"a time with its unit, such as 20ms, up to {MaxDelay / 1000}s",
        ParseDelay
    );

    public Option[] All => [_link, _address, _loss, _delay, _reorder];

    public static bool IsTcpUrl(string? url) => url?.StartsWith("tcp://", StringComparison.OrdinalIgnoreCase) == true;

    /// <summary>Null unless the text is tap:NAME or qemu:HOST:PORT.</summary>
    public static Func<IFrameDevice>? OpenerOf(string link) =>
        link.Split(':') switch
        {
            ["tap", { Length: > 0 } name] => () => new TapDevice(name),
            ["qemu", { Length: > 0 } host, var port]
                when ushort.TryParse(port, CultureInfo.InvariantCulture, out var number) && number > 0 =>
                () => new QemuSocket(host, number),
            _ => null,
        };

    /// <summary>Whether a link is asked for, after making sure that the options fit each other and the URL.</summary>
    public bool IsWanted(ParseResult parsed, string? url)
    {
        var given = All.Where(option => parsed.GetResult(option) is { Implicit: false }).ToList();
        if (given.Count == 0 && !IsTcpUrl(url))
            return false;
        if (!given.Contains(_link))
            throw new InputException($"{given.FirstOrDefault()?.Name ?? "a tcp:// target"} needs --link tap:NAME or --link qemu:HOST:PORT");
        if (url is null)
            throw new InputException("--link needs a target: tcp://host:port or an FTP URL");
        if (!given.Contains(_address))
            throw new InputException("--link needs --address, our own address on that link, such as 10.0.2.2/24");
        if (IsTcpUrl(url) && given.Find(option => option == _loss || option == _reorder) is { } fault)
            throw new InputException($"{fault.Name} is for FTP targets: a TCP scenario must know which of its segments arrived");
        return true;
    }

    /// <summary>If the target is still to be started, its link is opened only then.</summary>
    public Bridge Open(ParseResult parsed, int seed, bool isThereYet)
    {
        var faults = new LinkFaults
        {
            Loss = parsed.GetValue(_loss) ?? 0,
            Reorder = parsed.GetValue(_reorder) ?? 0,
            Delay = parsed.GetValue(_delay) ?? TimeSpan.Zero,
        };
        var link = parsed.GetValue(_link)!;
        var open = OpenerOf(link) ?? throw new InputException($"--link takes tap:NAME or qemu:HOST:PORT, not \"{link}\"");
        var bridge = new Bridge(open, seed, faults);
        try
        {
            if (isThereYet)
                bridge.Reconnect();
            return bridge;
        }
        catch (IOException error)
        {
            bridge.Dispose();
            throw new InputException($"--link {link}: {error.Message}");
        }
    }

    public TcpSite TcpSiteFor(string host, ushort port, Bridge bridge, ParseResult parsed)
    {
        var (address, prefix) = parsed.GetValue(_address)!.Value;
        var stack = Octets.Of(Neighbour(host, parsed));
        var peer = new WirePeer(bridge.Simulator, bridge.Link.Attach(), Octets.Of(address), stack) { PrefixLength = prefix };
        var site = new TcpSite(peer, port);
        return site with { Timeout = site.Timeout + 2 * bridge.Link.Faults.Delay };
    }

    public FtpSite Reroute(FtpSite site, Bridge bridge, ParseResult parsed) =>
        site with { Network = StackBeside(site.Url.Host, bridge, parsed), Clock = bridge.Simulator.Clock };

    /// <summary>Puts our own stack on the link, after making sure that it can reach <paramref name="host"/> there.</summary>
    public NetworkStack StackBeside(string host, Bridge bridge, ParseResult parsed)
    {
        Neighbour(host, parsed);
        var (address, prefix) = parsed.GetValue(_address)!.Value;
        // With RFC 6298's whole second for each lost segment, a run over a bad link would take hours.
        var tcp = new TcpSettings
        {
            MinRto = TimeSpan.FromMilliseconds(200),
            ReceiveBuffer = ushort.MaxValue,
            TimeWait = TimeSpan.FromSeconds(30),
        };
        return new NetworkStack(bridge.Simulator, bridge.Link.Attach(), address, tcp, new IpSettings { PrefixLength = prefix });
    }

    public static Option<double?> Share(string name, string description) =>
        Flags.Parsed<double>(name, "SHARE", description, "a share below all, such as 5% or 0.05", text =>
            Decimal(text.TrimEnd('%')) / (text.EndsWith('%') ? 100 : 1) is < 1 and var share ? share : null
        );

    private static TimeSpan? ParseDelay(string text) =>
        (
            text switch
            {
                [.. var number, 'm', 's'] => Decimal(number),
                [.. var number, 's'] => Decimal(number) * 1000,
                "0" => 0,
                _ => null,
            }
        )
            is <= MaxDelay
                and var delay
            ? TimeSpan.FromMilliseconds(delay)
            : null;

    private static double? Decimal(string text) =>
        double.TryParse(text, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out var value) && double.IsFinite(value)
            ? value
            : null;

    private static IPAddress? Ipv4(string text) =>
        IPAddress.TryParse(text, out var address)
        && address.AddressFamily == AddressFamily.InterNetwork
        && address.ToString() == text
        && Ipv4Address.From(address).IsAssignable
            ? address
            : null;

    private static (IPAddress, int)? ParseAddress(string text) =>
        (text.Contains('/', StringComparison.Ordinal) ? text : $"{text}/24").Split('/') is [var host, var bits]
        && Ipv4(host) is { } address
        && int.TryParse(bits, NumberStyles.None, CultureInfo.InvariantCulture, out var prefix)
        && prefix <= 31
            ? (address, prefix)
            : null;

    private IPAddress Neighbour(string host, ParseResult parsed)
    {
        var (own, prefix) = parsed.GetValue(_address)!.Value;
        var target = Ipv4(host) ?? throw new InputException($"over --link the host must be an IPv4 address on that link, not \"{host}\"");
        if (target.Equals(own))
            throw new InputException($"--address is our own address, so it cannot be the target's, {host}");
        return (long)(Octets.Of(target) ^ Octets.Of(own)) >> (32 - prefix) == 0
            ? target
            : throw new InputException($"{host} is not in the network of --address {own}/{prefix}");
    }
}
