using System.Diagnostics;

namespace Conformance.Harness.Processes;

/// <summary>A user's shell command, with everything that it starts.</summary>
internal sealed class ProcessGroup : IDisposable
{
    private const int FirstSignalStatus = 129;

    // The first part waits on our end of a pipe, and ends the group if we are killed without a chance to do so ourselves.
    private const string Guarded =
        """exec 3<&0; ( (read _ <&3; kill -KILL 0) >/dev/null 2>&1 & ); exec /bin/sh -c "$1" </dev/null 2>&1 3<&-""";
    private const string Unguarded = """exec /bin/sh -c "$1" </dev/null 2>&1""";

    // Time to save its state and free its port, before it is killed.
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(3);

    private static readonly Dictionary<int, string> Signals = new()
    {
        [4] = "SIGILL",
        [6] = "SIGABRT",
        [8] = "SIGFPE",
        [9] = "SIGKILL",
        [11] = "SIGSEGV",
        [13] = "SIGPIPE",
        [15] = "SIGTERM",
    };

    private readonly ProcessFamily _family;
    private readonly Process _process;
    private readonly Task _reading;

    /// <param name="command">For the system's shell.</param>
    /// <param name="output">Gets what it prints.</param>
    /// <param name="endsWithUs">False for a command that may leave something running on purpose.</param>
    public ProcessGroup(string command, OutputTail output, bool endsWithUs)
    {
        var script = ProcessFamily.HasGroups && endsWithUs ? Guarded : Unguarded;
        var start = OperatingSystem.IsWindows()
            ? new ProcessStartInfo("cmd.exe", $"/s /c \"({command}) 2>&1\"")
            : new ProcessStartInfo("/bin/sh", ["-c", script, "sh", command]);
        start.RedirectStandardInput = true;
        start.RedirectStandardOutput = true;
        _family = new ProcessFamily(start, endsWithUs);
        _process = _family.Process;
        _reading = Task.Run(() => output.FollowAsync(_process.StandardOutput));
    }

    /// <summary>Null while the command runs.</summary>
    public int? ExitStatus => _process.HasExited ? _process.ExitCode : null;

    public static string Describe(int status) =>
        Signals.TryGetValue(status - FirstSignalStatus + 1, out var signal) ? $"exit status {status} ({signal})" : $"exit status {status}";

    /// <summary>Whether the command ends within a time. What it printed last has then been read.</summary>
    public bool EndsWithin(TimeSpan time)
    {
        if (!_process.WaitForExit(time))
            return false;
        // A child that lives on keeps the pipe open, so its end is not waited for long.
        _reading.Wait(TimeSpan.FromMilliseconds(100));
        return true;
    }

    public Task WaitAsync(CancellationToken cancellation) => _process.WaitForExitAsync(cancellation);

    public async Task EndAsync()
    {
        // The pipe closes when the last process that could print has gone.
        if (_family.AskToEnd())
            await Task.WhenAny(Task.WhenAll(_reading, _process.WaitForExitAsync()), Task.Delay(Grace));
        _family.Kill();
        await _process.WaitForExitAsync();
    }

    public void Dispose() => _family.Dispose();
}
