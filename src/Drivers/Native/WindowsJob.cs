using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Runtime.Versioning;
using Microsoft.Win32.SafeHandles;

namespace Conformance.Drivers.Native;

/// <summary>Windows' counterpart of a process group: a process, and all that it starts, even if their parents have ended.</summary>
[SupportedOSPlatform("windows")]
internal sealed partial class WindowsJob : IDisposable
{
    // JOBOBJECT_EXTENDED_LIMIT_INFORMATION on a 64-bit system, and JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE in it.
    private const int ExtendedLimits = 9;
    private const int ExtendedLimitsSize = 144;
    private const int LimitFlagsAt = 16;
    private const uint KillOnClose = 0x2000;

    private readonly SafeFileHandle _handle = CreateJobObjectW(0, 0);

    /// <param name="process">It has just been started.</param>
    /// <param name="endsWithUs">The system ends the job even if we are killed.</param>
    public WindowsJob(Process process, bool endsWithUs)
    {
        Span<byte> limits = stackalloc byte[ExtendedLimitsSize];
        limits.Clear();
        MemoryMarshal.Write(limits[LimitFlagsAt..], endsWithUs ? KillOnClose : 0);
        SetInformationJobObject(_handle, ExtendedLimits, limits, limits.Length);
        AssignProcessToJobObject(_handle, process.SafeHandle);
    }

    public void Kill() => TerminateJobObject(_handle, 1);

    public void Dispose() => _handle.Dispose();

    [LibraryImport("kernel32")]
    private static partial SafeFileHandle CreateJobObjectW(nint security, nint name);

    [LibraryImport("kernel32")]
    [return: MarshalAs(UnmanagedType.Bool)]
    private static partial bool SetInformationJobObject(SafeFileHandle job, int kind, ReadOnlySpan<byte> information, int length);

    [LibraryImport("kernel32")]
    [return: MarshalAs(UnmanagedType.Bool)]
    private static partial bool AssignProcessToJobObject(SafeFileHandle job, SafeProcessHandle process);

    [LibraryImport("kernel32")]
    [return: MarshalAs(UnmanagedType.Bool)]
    private static partial bool TerminateJobObject(SafeFileHandle job, uint status);
}
