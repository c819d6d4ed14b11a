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

    public Func<Stream>? OpenCapture { get; init; }

    /// <summary>Returns when the machine halts.</summary>
    /// <exception cref="FormatException">A settings file has a mistake.</exception>
    /// <exception cref="IOException">A port is busy, or the console has failed.</exception>
    public void Run(CancellationToken cancellation)
    {
        // Not disposed, because the OS may yet complete an operation and post that.
        var pacer = new WallClockPacer { HidesLateness = true };
        var simulator = new Simulator(Random.Shared.Next(), pacer) { TimeLimit = TimeSpan.MaxValue };
        using var powerOff = new CancellationTokenSource();
        using var registration = cancellation.Register(() => pacer.Post(powerOff.Cancel));
        using var raw = (input as Tty)?.Use(TerminalMode.Raw);
        simulator.Run(() => RunAsync(simulator, pacer, powerOff));
    }

    private async Task RunAsync(Simulator simulator, WallClockPacer pacer, CancellationTokenSource powerOff)
    {
        var link = new EthernetLink(simulator) { Faults = new LinkFaults { Delay = TimeSpan.Zero } };
        var hardware = Equip(new Hardware(link) { Serial = new SerialEnd(simulator) });
        link.BitsPerSecond = hardware.Cpu is null ? null : EthernetLink.Classic;
        await using var console = new TerminalDriver(simulator, new Screen(output, powerOff));
        var disk = Disk ?? new MemoryFileSystem(simulator.Clock);
        var machine = new SimulatedMachine(simulator, hardware, disk, console)
        {
            BootOptions = BootOptions,
            IsInQemu = Qemu is not null,
            OnBoot = kernel => kernel.Userland.OnInternalError = error => kernel.Log($"internal error: {error.Message}"),
        };
        machine.ReadOptions();

        var uplink = new Uplink(simulator, hardware, () => machine.Kernel?.Sockets.Ktcp?.Link);
        using var gateway = Qemu is var (host, _)
            ? new UserNetwork(simulator, uplink, new PacedNetwork(host, pacer))
            {
                Guest = () => machine.Kernel?.Sockets.Ktcp?.Stack.Address ?? UserNetwork.UsualGuest,
            }
            : null;
        if (gateway is null)
            _ = new NetworkStack(simulator, uplink, UserNetwork.Gateway);
        foreach (var rule in Qemu?.Rules ?? [])
            Forward(gateway!, rule);
        using var capture = OpenCapture is null ? null : new PcapWriter(link, simulator.Clock, OpenCapture());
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
    }

    private static void Forward(UserNetwork gateway, HostForward rule)
    {
        try
        {
            gateway.Forward(rule);
        }
        catch (NetworkException error)
        {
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
            // With no input at all, as in the background, a machine with forwards is there to serve until it is signalled.
            if (!isEmpty || Qemu is null)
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
