using System.CommandLine;
using System.Runtime.InteropServices;
using Conformance.Apps.Text;
using Conformance.Fuzzing.Parsers;
using Conformance.Harness.Text;
using Conformance.Stack.Terminals;

namespace Conformance.Cli;

internal static class Program
{
    private const int CouldNotRun = 2;

    public static int Main(string[] arguments)
    {
        // Before anything else, because instrumented code cannot run until AFL++ has been met.
        if (Environment.GetEnvironmentVariable(Afl.TargetVariable) is { } target)
            return ServeAfl(target);
        HeadStart.Begin();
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
        var transcripts = new TranscriptCommands(terminal);
        var root = new RootCommand("Judges FTP servers and TCP stacks against an executable specification.")
        {
            new CheckCommand(terminal),
            MergeCommand.Create(terminal),
            DocsCommand.Create(terminal),
            StepsCommand.Create(terminal),
            transcripts.Record(),
            new ReplayCommand(terminal),
            transcripts.Import(),
            transcripts.Mock(),
            transcripts.Starters(),
            new FuzzCommand(terminal),
            new BootCommand(),
            new FtpdCommand(terminal),
            HttpdCommand.Create(terminal),
        };
        // Only for --help: these read their own arguments.
        foreach (var program in NativeProcess.Programs)
            root.Add(new Command(program.Name, program.Summary));
        try
        {
            // Without this, a tag such as @must would be read as the name of a response file.
            var parsed = root.Parse(
                arguments.Length == 0 ? ["--help"] : arguments,
                new ParserConfiguration { ResponseFileTokenReplacer = null }
            );
            if (parsed.Errors.Count > 0 && parsed.Action is System.CommandLine.Invocation.ParseErrorAction)
                throw new InputException($"{Flags.WithoutPasswords(parsed.Errors[^1].Message)} See --help.");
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
}
