using System.Runtime.InteropServices;
using Conformance.Apps;
using Conformance.Apps.Ftp.Interpreter;
using Conformance.Apps.Programs;
using Conformance.Drivers.Native;
using Conformance.Stack.Files;
using Conformance.Stack.Sockets;
using Conformance.Stack.Terminals;

namespace Conformance.Cli;

/// <summary>Runs one of the manuals' programs as this process, on the OS's sockets, files and terminal.</summary>
internal static class NativeProcess
{
    public static ProgramEntry[] Programs { get; } = ProgramTable.Portable(Dialect.Bsd);

    /// <summary>Null unless the first argument, or the name of the link that started us, is such a program.</summary>
    public static Task<int>? TryStart(string[] arguments, Signals signals, CancellationToken cancellation)
    {
        var link = Find(ProgramName.AsTyped());
        return (link ?? Find(arguments.Length > 0 ? arguments[0] : "")) is { } program
            ? RunAsync(program, link is null ? arguments[1..] : arguments, signals, cancellation)
            : null;
    }

    private static ProgramEntry? Find(string name) => Array.Find(Programs, program => program.Name == name);

    private static async Task<int> RunAsync(ProgramEntry program, string[] arguments, Signals signals, CancellationToken cancellation)
    {
        var files = RootedFileSystem.OfUser();
        var process = new Process(
            new Host(new NativeNetwork { MayBlock = TimeSpan.FromMilliseconds(5) }, files, TimeProvider.System),
            StandardStream.Open(0),
            StandardStream.Open(1),
            StandardStream.Open(2),
            files.Resolve(UnixPath.Root, Environment.CurrentDirectory),
            Variable
        )
        {
            Signals = signals,
            Shell = new NativeShell(),
        };
        // Linux has no SIGINFO, so the status key is Ctrl-\ as in tnftp.
        using var status = PosixSignalRegistration.Create(PosixSignal.SIGQUIT, signal =>
        {
            var show = signals.OnStatus;
            signal.Cancel = show is not null;
            show?.Invoke();
        });
        // The shell that suspended us has put the terminal back to its own mode.
        using var resumed =
            process.Input is Tty tty && !OperatingSystem.IsWindows()
                ? PosixSignalRegistration.Create(PosixSignal.SIGCONT, _ => tty.Use(tty.Mode).Dispose())
                : null;
        return await ExitStatus.ReportingAsync(program.Name, process, () => program.Run(program.Name, arguments, process, cancellation));
    }

    /// <summary>The system knows the user even if the environment does not say, as under cron or on Windows.</summary>
    private static string? Variable(string name) =>
        Environment.GetEnvironmentVariable(name)
        ?? name switch
        {
            "LOGNAME" when Environment.UserName is { Length: > 0 } user => user,
            "HOME" when OperatingSystem.IsWindows() => Environment.GetFolderPath(Environment.SpecialFolder.UserProfile),
            _ => null,
        };
}
