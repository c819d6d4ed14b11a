using System.CommandLine;
using System.Globalization;
using Conformance.Apps.Machine;
using Conformance.Drivers.Links;
using Conformance.Drivers.Serial;
using Conformance.Harness.Text;

namespace Conformance.Cli;

/// <summary>The options of conform boot that lead the machine's serial line and its network into the real world.</summary>
internal sealed class MachinePlugs
{
    // Two machines that are started together must not depend on which is quicker.
    private static readonly TimeSpan ListenerStartTime = TimeSpan.FromSeconds(5);

    private readonly Option<string?> _serial = new("--serial")
    {
        HelpName = "pty|pty:LINK|tcp:PORT",
        Description = "Offer a login on /dev/ttyS0, through a pseudo-terminal, perhaps with a symbolic link to it, or a loopback port.",
        Arity = ArgumentArity.ZeroOrOne,
    };
    private readonly Option<int?> _baud = Flags.Number(
        "--baud",
        $"The speed that the serial line starts at. [default: {SerialEnd.DefaultBaud}]",
        SerialEnd.LeastBaud,
        SerialEnd.MostBaud
    );
    private readonly Option<double?> _noise = LinkOptions.Share("--noise", "The share of serial bytes to damage, such as 0.1%.");
    private readonly Option<string?> _link = Flags.Text(
        "--link",
        "LINK",
        "Start the network and all its daemons on tap:NAME, on a wire of its own with listen:PORT, or on another's with qemu:HOST:PORT."
    );
    private readonly Option<string?> _address = Flags.Text(
        "--address",
        "HOST",
        "Set LOCALIP, the machine's address, to a number or a name such as elks16. A /PREFIX sets NETMASK."
    );

    public Option[] All => [_serial, _baud, _noise, _link, _address];

    public bool HasLink(ParseResult parsed) => parsed.GetValue(_link) is not null;

    public double Noise(ParseResult parsed) => parsed.GetValue(_noise) ?? 0;

    /// <summary>A wire's owner has the manuals' Ethernet addresses. Those who join a wire draw their own, so that all differ.</summary>
    public Hardware Fit(Hardware hardware, ParseResult parsed) =>
        hardware with
        {
            Baud = parsed.GetValue(_baud),
            Number = parsed.GetValue(_link)?.Split(':') is null or ["listen", ..] ? 0 : Random.Shared.Next(1, 1 << 22),
        };

    public Dictionary<string, string> Variables(ParseResult parsed)
    {
        if (parsed.GetValue(_address) is not { } text)
            return [];
        var parts = text.Split('/', 2);
        var prefix = parts is [_, var bits] ? Port(bits) ?? 0 : 24;
        if (!HostsFile.IsNameOrAddress(parts[0]) || prefix is < 1 or > 30)
            throw new InputException($"--address takes a name such as elks16, or an address such as 10.0.2.16/24, not \"{text}\"");
        var variables = new Dictionary<string, string> { ["LOCALIP"] = parts[0] };
        var mask = uint.MaxValue << (32 - prefix);
        if (parts.Length > 1)
            variables["NETMASK"] = $"{mask >> 24}.{(byte)(mask >> 16)}.{(byte)(mask >> 8)}.{(byte)mask}";
        return variables;
    }

    public ISerialOutlet? OpenSerial(ParseResult parsed)
    {
        if (parsed.GetResult(_serial) is null)
            return null;
        var text = parsed.GetValue(_serial) ?? "pty";
        return Naming(_serial, text, ISerialOutlet () =>
            text.Split(':', 2) switch
            {
                ["pty"] => new PseudoTerminalOutlet(null),
                ["pty", { Length: > 0 } link] => new PseudoTerminalOutlet(link),
                ["tcp", var number] when Port(number) is { } port => new SocketOutlet(port),
                [var number] when Port(number) is { } port => new SocketOutlet(port),
                _ => throw new InputException($"--serial takes pty, pty:LINK or tcp:PORT, not \"{text}\""),
            }
        );
    }

    public Cable? OpenLink(ParseResult parsed)
    {
        if (parsed.GetValue(_link) is not { } text)
            return null;
        var open = text.Split(':') is ["listen", var number] && Port(number) is > 0 and var port
            ? () => new QemuHub(port)
            : LinkOptions.OpenerOf(text)
                ?? throw new InputException($"--link takes tap:NAME, listen:PORT or qemu:HOST:PORT, not \"{text}\"");
        var patience = text.StartsWith("qemu:", StringComparison.Ordinal) ? ListenerStartTime : TimeSpan.Zero;
        return Naming(_link, text, () => new Cable(open, patience));
    }

    private static int? Port(string text) =>
        ushort.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var port) ? port : null;

    private static T Naming<T>(Option option, string value, Func<T> open)
    {
        try
        {
            return open();
        }
        catch (IOException error)
        {
            throw new InputException($"{option.Name} {value}: {error.Message}");
        }
    }
}
