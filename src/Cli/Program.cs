using System.CommandLine;
using System.CommandLine.Help;
using System.Runtime.InteropServices;
using Conformance.Apps.Text;
using Conformance.Fuzzing.Parsers;
using Conformance.Harness.Text;
using Conformance.Stack.Terminals;

namespace Conformance.Cli;

internal static class Program
{
    public const string HelpCommand = "help";

    private const int CouldNotRun = 2;

    public static int Main(string[] arguments)
    {
        // Before anything else, because instrumented code cannot run until AFL++ has been met.
        if (Environment.GetEnvironmentVariable(Afl.TargetVariable) is { } target)
            return ServeAfl(target);
        HeadStart.Begin(arguments);
        return RunUntilSignalledAsync(arguments).GetAwaiter().GetResult();
    }

    private static int ServeAfl(string target)
    {
        Afl.Serve(target);
        return 0;
    }

    private static async Task<int> RunUntilSignalledAsync(string[] arguments)
    {
        // The first signal asks for a clean stop. A second is left to end the process.
        using var stop = new CancellationTokenSource();
        void Stop() => _ = stop.CancelAsync();
        var signals = new Signals(Stop);
        void OnSignal(PosixSignalContext signal)
        {
            signal.Cancel = !stop.IsCancellationRequested;
            if (signal.Signal == PosixSignal.SIGINT)
                signals.Interrupt();
            else
                Stop();
        }

        using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, OnSignal);
        using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, OnSignal);
        return await (NativeProcess.TryStart(arguments, signals, stop.Token) ?? RunOnConsoleAsync(arguments, stop.Token));
    }

    // Apart from Main, so that the small programs start without loading any of this.
    private static async Task<int> RunOnConsoleAsync(string[] arguments, CancellationToken cancellation)
    {
        var isTerminal = !Console.IsOutputRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb";
        return await RunAsync(
            arguments,
            new Terminal(Console.Out, Console.Error, isTerminal, Environment.GetEnvironmentVariable),
            cancellation
        );
    }

    internal static async Task<int> RunAsync(string[] arguments, Terminal terminal, CancellationToken cancellation)
    {
        var groups = CommandsByPurpose(terminal);
        var root = new RootCommand(Overview.Summary);
        foreach (var command in groups.SelectMany(group => group.Commands))
            root.Add(command);
        arguments = arguments switch
        {
            [] or [HelpCommand] or [HelpCommand, HelpCommand, ..] => ["--help"],
            [HelpCommand, var command, ..] => [command, "--help"],
            _ => arguments,
        };
        try
        {
            // Without this, a tag such as @must would be read as the name of a response file.
            var parsed = root.Parse(arguments, new ParserConfiguration { ResponseFileTokenReplacer = null });
            if (UsageMistakes.In(parsed, arguments) is { } mistake)
                throw new InputException(mistake);
            if (parsed.Action is HelpAction && TryWriteOwnHelp(parsed.CommandResult.Command, groups, terminal.Output))
                return 0;
            var configuration = new InvocationConfiguration
            {
                Output = terminal.Output,
                Error = terminal.Error,
                EnableDefaultExceptionHandler = false,
                ProcessTerminationTimeout = null,
            };
            return await parsed.InvokeAsync(configuration, cancellation);
        }
        catch (InputException error)
        {
            await terminal.Error.WriteLineAsync($"conform: {WireText.Printable(error.Message)}");
            return CouldNotRun;
        }
    }

    private static CommandGroup[] CommandsByPurpose(Terminal terminal)
    {
        var transcripts = new TranscriptCommands(terminal);
        // These commands are only for the help, because the programs read their own arguments.
        var programs = Array.ConvertAll(NativeProcess.Programs, program => new Command(program.Name, program.Summary));
        return
        [
            new(
                "Judge a server, a client or a stack",
                [
                    new CheckCommand(terminal),
                    new CheckClientCommand(terminal),
                    new ReplayCommand(terminal),
                    new FuzzCommand(terminal),
                    MergeCommand.Create(terminal),
                ]
            ),
            new("Read and extend the specification", [DocsCommand.Create(terminal), StepsCommand.Create(terminal)]),
            new("Make and use transcripts", [transcripts.Record(), transcripts.Import(), transcripts.Mock(), transcripts.Starters()]),
            new("Run our own system", [new BootCommand(), new FtpdCommand(terminal), HttpdCommand.Create(terminal)]),
            new("Try real clients on a bad link", [new ProxyCommand(terminal)]),
            new("Use the programs of the manuals", programs),
        ];
    }

    /// <summary>False for a command whose help the parser writes.</summary>
    private static bool TryWriteOwnHelp(Command command, CommandGroup[] groups, TextWriter output)
    {
        if (command is RootCommand)
        {
            Overview.Write(output, groups);
            return true;
        }

        if (Array.Find(NativeProcess.Programs, program => program.Name == command.Name)?.Help is not { } help)
            return false;
        foreach (var line in help())
            output.WriteLine(line);
        return true;
    }
}
