using System.Net;
using Conformance.Apps.Programs;
using Conformance.Drivers.Links;
using Conformance.Drivers.Serial;
using Conformance.Stack;
using Conformance.Stack.Files;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;
using Conformance.Stack.Terminals;

namespace Conformance.Apps.Machine.Boot;

/// <summary>The machine on the wall clock, with its console on two streams of the real world.</summary>
internal sealed class RealTimeMachine(Stream input, Stream output)
{
    public Func<Hardware, Hardware> Equip { get; init; } = hardware => hardware;

    /// <summary>Null for one in memory.</summary>
    public IFileSystem? Disk { get; init; }

    /// <inheritdoc cref="SimulatedMachine.BootOptions"/>
    public (string Name, string Text)? BootOptions { get; init; }

    /// <summary>The real sockets and the forwards. Without them the gateway answers ping and refuses connections.</summary>
    public (INetwork Host, IReadOnlyList<HostForward> Rules)? Qemu { get; init; }

    /// <summary>A real link. With it there is no simulated gateway.</summary>
    public Cable? Cable { get; init; }

    /// <summary>Where the serial line leads, with a login on it. Without it the line leads to the gateway, for SLIP.</summary>
    public ISerialOutlet? SerialOutlet { get; init; }

    /// <summary>The chance that the serial line damages a byte.</summary>
    public double SerialNoise { get; init; }

    /// <inheritdoc cref="SimulatedMachine.Variables"/>
    public IReadOnlyDictionary<string, string> Variables { get; init; } = new Dictionary<string, string>();

    public Func<Stream>? OpenCapture { get; init; }

    /// <summary>Whether anybody can use the machine other than at its console.</summary>
    private bool IsReachable => Qemu is not null || Cable is not null || SerialOutlet is not null;

    /// <summary>Returns when the machine halts, with the status of the console's shell.</summary>
    /// <exception cref="FormatException">A settings file has a mistake.</exception>
    /// <exception cref="IOException">A port is busy, or the console has failed.</exception>
    public int Run(CancellationToken cancellation)
    {
        // Not disposed, because the OS may yet complete an operation and post that.
        var pacer = new WallClockPacer { HidesLateness = true };
        var simulator = new Simulator(Random.Shared.Next(), pacer) { TimeLimit = TimeSpan.MaxValue };
        using var powerOff = new CancellationTokenSource();
        using var registration = cancellation.Register(() => pacer.Post(powerOff.Cancel));
        using var raw = (input as Tty)?.Use(TerminalMode.Raw);
        return simulator.Run(() => RunAsync(simulator, pacer, powerOff));
    }

    private async Task<int> RunAsync(Simulator simulator, WallClockPacer pacer, CancellationTokenSource powerOff)
    {
        var hardware = Build(simulator);
        await using var console = new TerminalDriver(simulator, new Screen(output, powerOff)) { ShownOn = output as Tty };
        var disk = Disk ?? new MemoryFileSystem(simulator.Clock);
        var machine = new SimulatedMachine(simulator, hardware, disk, console)
        {
            BootOptions = BootOptions,
            IsOnline = Qemu is not null || Cable is not null,
            Variables = Variables,
            OnBoot = Watch,
        };
        machine.ReadOptions();

        using var gateway = Cable is null ? StartGateway(simulator, pacer, hardware, machine) : null;
        Cable?.Join(hardware.Link.Attach(), pacer, news => machine.Kernel?.Log($"conform: {news}"));
        if (SerialOutlet is not null)
            _ = SerialBridge.RunAsync(simulator, pacer, hardware.Serial!.Peer, SerialOutlet, powerOff.Token);
        using var capture = OpenCapture is null ? null : new PcapWriter(hardware.Link, simulator.Clock, OpenCapture());
        Distribution.Install(disk);
        if (input is Tty)
            console.Write("Type help for the commands, and exit to halt.\n"u8);

        var feeding = FeedAsync(machine, console, simulator, pacer, powerOff);
        try
        {
            await machine.RunAsync(powerOff.Token);
        }
        finally
        {
            powerOff.Cancel();
        }
        await (feeding.IsFaulted ? feeding : Task.CompletedTask);
        return machine.Status;
    }

    private Hardware Build(Simulator simulator)
    {
        var link = new EthernetLink(simulator) { Faults = new LinkFaults { Delay = TimeSpan.Zero } };
        var serial = new SerialEnd(simulator) { Noise = SerialNoise };
        serial.Peer.Noise = SerialNoise;
        var hardware = Equip(
            new Hardware(link)
            {
                Serial = serial,
                SerialService = SerialOutlet is null ? SerialService.None : SerialService.Login,
                Forwards = Qemu?.Rules,
            }
        );
        link.BitsPerSecond = hardware.Cpu is null ? null : EthernetLink.Classic;
        return hardware;
    }

    /// <summary>Says on the console what only we can know: where the machine's cables lead, and why the host does not answer.</summary>
    private void Watch(Kernel kernel)
    {
        const int FtpPort = 21;
        kernel.Userland.OnInternalError = error => kernel.Log($"internal error: {error.Message}");
        kernel.Sockets.OnRefused = remote =>
        {
            if (AdviceOn(remote.Address, kernel) is { } advice)
                kernel.Log($"conform: {advice}");
        };
        if (SerialOutlet is not null)
            kernel.Log($"ttyS0: on {SerialOutlet.Name}, {kernel.Serial!.Line.Baud} baud");
        if (kernel.Hardware.PassivePorts.Count == 0 && Qemu!.Value.Rules.Any(rule => rule.GuestPort == FtpPort))
            kernel.Log($"conform: passive FTP needs a forward to a port from {Hardware.FirstPassivePort} to {Hardware.LastPassivePort}");
    }

    private string? AdviceOn(IPAddress refusing, Kernel kernel)
    {
        var stack = kernel.Sockets.Ktcp;
        var isItself = IPAddress.IsLoopback(refusing) || refusing.Equals(stack?.Stack.Address);
        if (isItself || Cable is not null || (SerialOutlet is not null && stack?.Nic is null))
            return null;
        if (Qemu is null)
            return $"this machine is not connected to your computer; boot it with --qemu to reach your loopback at {UserNetwork.Gateway}";
        return refusing.Equals(UserNetwork.Gateway) ? null : $"--qemu leads only to {UserNetwork.Gateway}; --link leads to a real network";
    }

    /// <summary>Null for the gateway that leads nowhere, which needs no ending.</summary>
    private UserNetwork? StartGateway(Simulator simulator, WallClockPacer pacer, Hardware hardware, SimulatedMachine machine)
    {
        var port = SerialOutlet is null
            ? new Uplink(simulator, hardware, () => machine.Kernel?.Sockets.Ktcp?.Link)
            : hardware.Link.Attach();
        if (Qemu is not var (host, rules))
        {
            _ = new NetworkStack(simulator, port, UserNetwork.Gateway);
            return null;
        }

        var gateway = new UserNetwork(simulator, port, new PacedNetwork(host, pacer))
        {
            Guest = () => machine.Kernel?.Sockets.Ktcp?.Stack.Address ?? UserNetwork.UsualGuest,
        };
        foreach (var rule in rules)
            Forward(gateway, rule);
        return gateway;
    }

    private static void Forward(UserNetwork gateway, HostForward rule)
    {
        try
        {
            gateway.Forward(rule);
        }
        catch (NetworkException error)
        {
            gateway.Dispose();
            throw new IOException($"cannot listen on 127.0.0.1:{rule.HostPort}: {error.Message}");
        }
    }

    private async Task FeedAsync(
        SimulatedMachine machine,
        TerminalDriver console,
        Simulator simulator,
        WallClockPacer pacer,
        CancellationTokenSource powerOff
    )
    {
        await using var reader = new InputReader(input);
        var (isFirst, isEmpty) = (true, false);
        ValueTask<byte?> NextAsync(CancellationToken token)
        {
            var next = reader.ReadByteAsync(token).Preserve();
            (isEmpty, isFirst) = (isEmpty || (isFirst && next is { IsCompletedSuccessfully: true, Result: null }), false);
            return pacer.EnterAsync(next);
        }

        try
        {
            var feeder = new ConsoleFeeder(console, simulator.Clock, NextAsync)
            {
                IsRelayed = () =>
                    machine.Kernel!.Userland.Jobs.Any(job =>
                        job.Line?.Driver == console && job.Command.StartsWith("telnet ", StringComparison.Ordinal)
                    ),
            };
            await (input is Tty ? feeder.FromKeyboardAsync(powerOff.Token) : feeder.FromScriptAsync(powerOff.Token));
            // With no input at all, as in the background, a machine that can be reached is there to serve until it is signalled.
            if (!isEmpty || !IsReachable)
                console.HangUp();
        }
        catch (IOException)
        {
            // Later, so that this task has failed by the time the machine halts.
            simulator.Post(powerOff.Cancel);
            throw;
        }
    }

    /// <summary>Writes at once, so that the simulation is never left. When nobody reads any more, the machine is switched off.</summary>
    private sealed class Screen(Stream output, CancellationTokenSource powerOff) : OutputStream
    {
        public override void Write(ReadOnlySpan<byte> buffer)
        {
            try
            {
                output.Write(buffer);
            }
            catch (IOException)
            {
                powerOff.Cancel();
            }
        }
    }
}
