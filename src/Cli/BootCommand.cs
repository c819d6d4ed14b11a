using System.CommandLine;
using Conformance.Apps.Machine;
using Conformance.Apps.Machine.Boot;
using Conformance.Apps.Text;
using Conformance.Drivers.Links;
using Conformance.Drivers.Native;
using Conformance.Drivers.Nics;
using Conformance.Harness.Core.Text;
using Conformance.Harness.Text;
using Conformance.Stack.Tcp;

namespace Conformance.Cli;

/// <summary>conform boot</summary>
internal sealed class BootCommand : Command
{
    private readonly Option<bool> _qemu = Flags.Switch(
        "--qemu",
        "Set QEMU=1, start the network and all its daemons, and open the manual's forwards on 127.0.0.1."
    );
    private readonly Option<string?> _root = Flags.Text(
            "--root",
            "DIR",
            "The machine's disk. An empty directory gets the usual files. [default: in memory]"
        ),
        _bootOptions = Flags.Text("--bootopts", "FILE", "Boot with this in place of the disk's /bootopts."),
        _forwards = Flags.Text("--forward", "RULES", "With --qemu: hostfwd=tcp::PORT-:PORT rules, in place of the manual's."),
        _cpu = Flags.Text(
            "--cpu",
            "xt|386/20|386/25",
            "Be as slow as that machine, on a 10 Mbit/s wire, and with ktcp's limits unless --tcp says otherwise. [default: full speed]"
        ),
        _tcp = Flags.Text("--tcp", "modern|ktcp", "ktcp has the small limits of the real ELKS. [default: modern, or ktcp with --cpu]"),
        _cards = Flags.Text(
            "--cards",
            "LIST",
            "The cards, each ne1k, ne2k, wd8003, wd8013 or 3c509, perhaps with @PORT. [default: ne2k,wd8013,3c509]"
        ),
        _pcap = Flags.Text("--pcap", "FILE", "Record the frames for Wireshark.");
    private readonly MachinePlugs _plugs = new();

    public BootCommand()
        : base("boot", "Boot the simulated ELKS machine and give its console.")
    {
        foreach (var option in (Option[])[_qemu, _root, _bootOptions, _forwards, _cpu, _tcp, _cards, _pcap, .. _plugs.All])
            Add(option);
        SetAction((parsed, cancellation) => Task.FromResult(Run(parsed, cancellation)));
    }

    private static InstalledCard CardOf(string text) =>
        InstalledCard.Parse(text.Trim())
        ?? throw new InputException(
            $"--cards takes {string.Join(", ", CardModel.All.Select(model => model.Name))}, "
                + $"each perhaps with a port such as @0x300, not \"{text}\""
        );

    private int Run(ParseResult parsed, CancellationToken cancellation)
    {
        var isInQemu = parsed.GetValue(_qemu);
        var cpu = parsed.GetValue(_cpu) is { } name
            ? CpuModel.Find(name) ?? throw new InputException($"--cpu takes xt, 386/20 or 386/25, not \"{name}\"")
            : null;
        if (isInQemu && _plugs.HasLink(parsed))
            throw new InputException("--qemu and --link are two networks, and the machine can be on only one");
        // The processors' timings are calibrated to what the guide measured, which was ktcp.
        var tcp = (parsed.GetValue(_tcp) ?? (cpu is null ? "modern" : "ktcp")) switch
        {
            "modern" => new TcpSettings(),
            "ktcp" => TcpSettings.Ktcp,
            var other => throw new InputException($"--tcp takes modern or ktcp, not \"{other}\""),
        };
        var cards = parsed.GetValue(_cards)?.Split(',').Select(CardOf).ToList();
        try
        {
            var rules =
                parsed.GetValue(_forwards) is not { } text ? HostForward.ParseAll(HostForward.OfTheManual)
                : isInQemu && HostForward.ParseAll(text) is [_, ..] own ? own
                : throw new InputException("--forward needs --qemu, and rules such as hostfwd=tcp::8021-:21");
            var input = StandardStream.Open(0);
            var variables = _plugs.Variables(parsed);
            if (isInQemu)
                variables["QEMU"] = "1";
            if (input is Stack.Terminals.Tty)
                variables["TERM"] = Environment.GetEnvironmentVariable("TERM") ?? "ansi";
            using var outlet = _plugs.OpenSerial(parsed);
            using var cable = _plugs.OpenLink(parsed);
            return new RealTimeMachine(input, StandardStream.Open(1))
            {
                Equip = hardware => _plugs.Fit(hardware, parsed) with { Cpu = cpu, Tcp = tcp, Cards = cards ?? hardware.Cards },
                Variables = variables,
                Cable = cable,
                SerialOutlet = outlet,
                SerialNoise = _plugs.Noise(parsed),
                Disk = parsed.GetValue(_root) is { } root ? ServingOptions.HostAt(root).Files : null,
                BootOptions = parsed.GetValue(_bootOptions) is { } file
                    ? (file, SavedText.Decode(TextFile.ReadBytes(file, 1 << 20)))
                    : null,
                Qemu = isInQemu ? (new NativeNetwork(), rules) : null,
                OpenCapture = parsed.GetValue(_pcap) is { } pcap ? () => Create(pcap) : null,
            }.Run(cancellation);
        }
        catch (Exception error) when (error is FormatException or IOException)
        {
            throw new InputException(error.Message);
        }
    }

    private static FileStream Create(string path)
    {
        TextFile.RequireWritable(path);
        // Unbuffered, so that it can be read while the machine runs.
        return new FileStream(path, FileMode.Create, FileAccess.Write, FileShare.Read, bufferSize: 0);
    }
}
