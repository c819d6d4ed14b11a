using System.ComponentModel;
using System.Diagnostics;
using Conformance.Stack.Files;
using Conformance.Stack.Terminals;

namespace Conformance.Drivers.Native;

/// <summary>The user's shell: SHELL, or /bin/sh.</summary>
internal sealed class NativeShell : IShell
{
    public Task<int> RunAsync(string? command, string directory) => ExitOfAsync(Start(command, directory, feeds: null));

    public ShellPipe Open(string command, string directory, bool feeds)
    {
        var process = Start(command, directory, feeds);
        return new ShellPipe(feeds ? process.StandardInput.BaseStream : process.StandardOutput.BaseStream, ExitOfAsync(process));
    }

    private static Process Start(string? command, string directory, bool? feeds)
    {
        var (shell, flag) =
            OperatingSystem.IsWindows() ? ("cmd.exe", "/c")
            : Environment.GetEnvironmentVariable("SHELL") is { Length: > 0 } own ? (own, "-c")
            : ("/bin/sh", "-c");
        try
        {
            return Process.Start(
                new ProcessStartInfo(shell, command is null ? [] : [flag, command])
                {
                    WorkingDirectory = OperatingSystem.IsWindows() ? WindowsPath.ToNative(directory) : directory,
                    RedirectStandardInput = feeds == true,
                    RedirectStandardOutput = feeds == false,
                }
            )!;
        }
        catch (Win32Exception error)
        {
            throw new IOException($"{shell}: {new Win32Exception(error.NativeErrorCode).Message}");
        }
    }

    private static async Task<int> ExitOfAsync(Process process)
    {
        // A stream that was handed out stays open when its process is disposed.
        using (process)
        {
            await process.WaitForExitAsync();
            return process.ExitCode;
        }
    }
}
