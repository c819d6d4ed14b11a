using System.CommandLine;
using System.Runtime.InteropServices;
using Conformance.Harness.Text;

namespace Conformance.Cli;

internal static class Program
{
    private const int CouldNotRun = 2;

    public static async Task<int> Main(string[] arguments)
    {
        // The first signal asks for a clean stop. A second is left to end the process.
        using var stop = new CancellationTokenSource();
        void OnSignal(PosixSignalContext signal)
        {
            signal.Cancel = !stop.IsCancellationRequested;
            _ = stop.CancelAsync();
        }

        using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, OnSignal);
        using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, OnSignal);
        if (ProgramCommands.TryStart(arguments, stop.Token) is { } program)
            return await program;
        var isTerminal = !Console.IsOutputRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb";
        return await RunAsync(
            arguments,
            new Terminal(Console.Out, Console.Error, isTerminal, Environment.GetEnvironmentVariable),
            stop.Token
        );
    }

    internal static async Task<int> RunAsync(string[] arguments, Terminal terminal, CancellationToken cancellation)
    {
        var transcripts = new TranscriptCommands(terminal);
        var root = new RootCommand("Judges FTP servers and TCP stacks against an executable specification.")
        {
            new CheckCommand(terminal),
            transcripts.Record(),
            new ReplayCommand(terminal),
            transcripts.Import(),
            transcripts.Mock(),
            transcripts.Starters(),
            new FtpdCommand(terminal),
            ProgramCommands.Httpd(terminal),
        };
        foreach (var listed in ProgramCommands.Listed)
            root.Add(listed);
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
