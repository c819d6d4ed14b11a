using System.Diagnostics;
using Conformance.Drivers.Native;

namespace Conformance.Harness.Processes;

/// <summary>A process that can be ended with all that it has started: a process group on Linux and macOS, and a job on Windows.</summary>
internal sealed class ProcessFamily : IDisposable
{
    private const int TerminateSignal = 15;
    private const int KillSignal = 9;

    private readonly WindowsJob? _job;

    /// <param name="start">Has the program and its arguments.</param>
    /// <param name="endsWithUs">False for a program that may leave something running on purpose.</param>
    public ProcessFamily(ProcessStartInfo start, bool endsWithUs)
    {
        if (GroupStarter is [var starter, .. var arguments])
        {
            foreach (var (at, argument) in arguments.Append(start.FileName).Index())
                start.ArgumentList.Insert(at, argument);
            start.FileName = starter;
        }

        Process = Process.Start(start)!;
        if (OperatingSystem.IsWindows())
            _job = new WindowsJob(Process, endsWithUs);
    }

    /// <summary>
    /// Commands that run their arguments in a new session, which .NET cannot do itself. macOS has no setsid, but comes with Perl.
    /// </summary>
    public static IReadOnlyList<string[]> GroupStarters { get; } =
    [
        ["/usr/bin/setsid"],
        ["/bin/setsid"],
        ["/usr/bin/perl", "-MPOSIX", "-e", "setsid; exec { $ARGV[0] } @ARGV; die qq($ARGV[0]: $!\\n)", "--"],
    ];

    /// <summary>If not, only the children whose parents are still running can be found.</summary>
    public static bool HasGroups => GroupStarter is not null;

    public Process Process { get; }

    private static string[]? GroupStarter { get; } =
        OperatingSystem.IsWindows() ? null : GroupStarters.FirstOrDefault(command => File.Exists(command[0]));

    /// <summary>False where there is no way to ask.</summary>
    public bool AskToEnd() => HasGroups && Libc.Signal(-Process.Id, TerminateSignal) == 0;

    public void Kill()
    {
        if (!Process.HasExited)
            Process.Kill(entireProcessTree: true);
        if (HasGroups)
            _ = Libc.Signal(-Process.Id, KillSignal);
        if (OperatingSystem.IsWindows())
            _job?.Kill();
    }

    public void Dispose()
    {
        if (OperatingSystem.IsWindows())
            _job?.Dispose();
        Process.Dispose();
    }
}
