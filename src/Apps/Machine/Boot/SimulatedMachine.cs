using Conformance.Apps.Ftp.Interpreter;
using Conformance.Apps.Machine.Commands;
using Conformance.Apps.Machine.Shell;
using Conformance.Apps.Programs;
using Conformance.Drivers.Serial;
using Conformance.Stack.Files;
using Conformance.Stack.Simulation;

namespace Conformance.Apps.Machine.Boot;

/// <summary>The ELKS or TLVC computer of the manuals: it boots, runs init, and halts when the console's shell ends.</summary>
internal sealed class SimulatedMachine(Simulator simulator, Hardware hardware, IFileSystem disk, TerminalDriver console)
{
    /// <summary>A name and a text to boot with, in place of the disk's /bootopts.</summary>
    public (string Name, string Text)? BootOptions { get; init; }

    /// <summary>Starts the network with all its daemons, whatever the settings say.</summary>
    public bool IsOnline { get; init; }

    /// <summary>These come before the variables of /bootopts and /etc/profile.</summary>
    public IReadOnlyDictionary<string, string> Variables { get; init; } = new Dictionary<string, string>();

    /// <summary>That of the console's shell, if it ended by itself.</summary>
    public int Status { get; private set; }

    /// <summary>Hears of each boot before anything runs.</summary>
    public Action<Kernel>? OnBoot { get; init; }

    /// <summary>Null until it has booted.</summary>
    public Kernel? Kernel { get; private set; }

    /// <exception cref="FormatException">A settings file has a mistake, which the message names with its line.</exception>
    public BootOptions ReadOptions()
    {
        var (name, text) = BootOptions ?? (Distribution.BootOptions, Distribution.Read(disk, Distribution.BootOptions));
        try
        {
            return new BootOptions(text);
        }
        catch (FormatException error)
        {
            throw new FormatException($"{name}:{error.Message}");
        }
    }

    /// <inheritdoc cref="ReadOptions"/>
    public async Task RunAsync(CancellationToken powerOff)
    {
        for (var again = true; again && !powerOff.IsCancellationRequested;)
        {
            using var halt = CancellationTokenSource.CreateLinkedTokenSource(powerOff);
            again = false;
            var kernel = Kernel = new Kernel(simulator, hardware, disk, ReadOptions(), console, InstalledPrograms)
            {
                StartsAllDaemons = IsOnline,
                Halt = reboots =>
                {
                    again = reboots;
                    simulator.Post(halt.Cancel);
                },
            };
            OnBoot?.Invoke(kernel);
            await BootAsync(kernel, halt.Token);
            // Or the serial line's shell would be started again as soon as it is killed.
            halt.Cancel();
            await kernel.KillAsync(job => !job.Command.StartsWith("ktcp", StringComparison.Ordinal));
            await kernel.KillAsync(_ => true);
            console.Mode = Stack.Terminals.TerminalMode.Cooked;
        }
    }

    private static IEnumerable<ProgramEntry> InstalledPrograms(Kernel kernel) =>
        [
            .. ProgramTable.Portable(Dialect.Elks),
            new KtcpCommand(kernel).Entry,
            new NetCommand(kernel).Entry,
            .. new Daemons(kernel).All,
            .. new NetworkTools(kernel).All,
            .. new SystemCommands(kernel).All,
            new ManualPages(kernel).Entry,
        ];

    private async Task BootAsync(Kernel kernel, CancellationToken halt)
    {
        var (options, system) = (kernel.Options, kernel.Userland);
        options.Warnings.ForEach(warning => kernel.Log($"Warning: {BootOptions?.Name ?? Distribution.BootOptions}: {warning}"));
        var init = string.Join(' ', [options.Init, .. options.InitArguments]);
        if (options.IsDebugging)
            kernel.Log($"args: {init}; envp: {string.Join(' ', options.Variables.Select(variable => $"{variable.Key}={variable.Value}"))}");
        kernel.Cards.Probe();

        (kernel.Variables["HOME"], kernel.Variables["USER"]) = (kernel.Home, "root");
        var isSingleUser = options.Init != "/bin/init";
        foreach (
            var (name, value) in isSingleUser
                ? []
                : Distribution.ReadVariables(kernel.Disk, Distribution.Profile, kernel.Variables.GetValueOrDefault)
        )
        {
            kernel.Variables[name] = value;
        }

        foreach (var (name, value) in Variables)
            kernel.Variables[name] = value;

        async Task<int> IdleAsync(Process _, CancellationToken killed)
        {
            await simulator.Clock.DelayAsync(Timeout.InfiniteTimeSpan, killed);
            return 0;
        }

        if (!isSingleUser)
            system.Detach(init, kernel.Console, null, IdleAsync);
        // "n" tells init to leave out the start-up script.
        var link = isSingleUser || options.InitArguments.Contains("n") ? null : options.Variables.GetValueOrDefault("net");
        if (link is not null || IsOnline)
            await system.Start(link is null ? ["net", "start"] : ["net", "start", link], kernel.Console).Exit;
        if (!isSingleUser && options.Console != "1")
            system.Detach("/bin/getty /dev/tty1", kernel.Console, new Line("1", new TerminalDriver(simulator, Stream.Null)), IdleAsync);
        if (hardware.SerialService != SerialService.None && kernel.Serial is { } port)
            _ = ServeSerialAsync(kernel, new Line("S0", port.Terminal), halt);
        var status = await system.LogInAsync(new Line(options.Console, console), kernel.Home, kernel.Variables.GetValueOrDefault, halt);
        Status = halt.IsCancellationRequested ? 0 : status;
    }

    private async Task ServeSerialAsync(Kernel kernel, Line line, CancellationToken halt)
    {
        while (!halt.IsCancellationRequested)
        {
            if (hardware.SerialService == SerialService.Shell)
                await kernel.Userland.LogInAsync(line, kernel.Home, kernel.Variables.GetValueOrDefault, halt);
            else
                await LoginPrompt.RunAsync(kernel, line, () => kernel.Variables.GetValueOrDefault("TERM", "ansi"), halt, halt);
            line.Driver.Mode = Stack.Terminals.TerminalMode.Cooked;
        }
    }
}
