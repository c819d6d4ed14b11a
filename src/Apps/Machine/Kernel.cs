using Conformance.Apps.Machine.Shell;
using Conformance.Apps.Programs;
using Conformance.Drivers.Nics;
using Conformance.Drivers.Serial;
using Conformance.Stack.Files;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;

namespace Conformance.Apps.Machine;

/// <summary>The machine from one boot to the next.</summary>
internal sealed class Kernel
{
    /// <summary><paramref name="programs"/> gives what the shell can run. It may keep the kernel, but must not use it yet.</summary>
    public Kernel(
        Simulator simulator,
        Hardware hardware,
        IFileSystem disk,
        BootOptions options,
        TerminalDriver console,
        Func<Kernel, IEnumerable<ProgramEntry>> programs
    )
    {
        Simulator = simulator;
        Hardware = hardware;
        Options = options;
        Variables = new(options.Variables);
        Cpu = new Cpu(simulator, hardware.Cpu);
        if (hardware.Serial is { } line)
        {
            line.Baud = hardware.Baud ?? (options.Console == "S0" ? options.Baud : SerialEnd.DefaultBaud);
            Serial = new SerialPort(simulator, Cpu, line);
        }

        Disk = new MachineDisk(disk, simulator.Clock, options.IsReadOnly, Serial);
        Cards = new Cards(simulator, hardware, options, Cpu, Log);
        Sockets = new KernelSockets(Disk);
        Userland = new Userland(simulator, new Host(Sockets, Disk, simulator.Clock), [.. programs(this)]);
        Console = Userland.Orphan(Stream.Null, console, UnixPath.Root, Variables.GetValueOrDefault);
    }

    public Simulator Simulator { get; }

    public Hardware Hardware { get; }

    public BootOptions Options { get; }

    /// <summary>The environment that every process starts from.</summary>
    public Dictionary<string, string> Variables { get; }

    public IFileSystem Disk { get; }

    public Cpu Cpu { get; }

    public Cards Cards { get; }

    public SerialPort? Serial { get; }

    public KernelSockets Sockets { get; }

    public Userland Userland { get; }

    /// <summary>Whether net start runs httpd whatever net.cfg says.</summary>
    public bool StartsAllDaemons { get; init; }

    /// <summary>Ends this boot, with true if another is to follow.</summary>
    public required Action<bool> Halt { get; init; }

    /// <summary>Where root starts. A disk that is somebody's directory may have no /root.</summary>
    public string Home => Disk.Find(Distribution.Home) is { IsDirectory: true } ? Distribution.Home : UnixPath.Root;

    /// <summary>What init's children are like: on the console, with nothing to read.</summary>
    public Process Console { get; }

    public void Log(string line) => Console.PrintLine(line);

    /// <summary>Leaves something running in the background, under the command line of the program that calls this.</summary>
    public void Detach(Process caller, Func<CancellationToken, Task> run) =>
        Userland.Detach(Job.Of(caller)!.Command, Console, null, async (_, cancellation) =>
        {
            await run(cancellation);
            return 0;
        });

    /// <summary>Kills processes, and gives them a moment to close what they have open.</summary>
    public async Task KillAsync(Func<Job, bool> which)
    {
        const int Tries = 100;
        var doomed = Userland.Jobs.Where(which).ToList();
        doomed.ForEach(job => job.Kill());
        for (var i = 0; i == 0 || (i < Tries && Userland.Jobs.Intersect(doomed).Any()); i++)
            await Simulator.Clock.DelayAsync(TimeSpan.FromMilliseconds(10));
    }
}
