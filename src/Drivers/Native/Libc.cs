using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Conformance.Drivers.Native;

/// <summary>The calls on file descriptors that .NET does not offer, on Linux and macOS.</summary>
internal static partial class Libc
{
    public const int Interrupted = 4;
    public const int TryAgainOnLinux = 11;
    public const int BrokenPipe = 32;

    public const short Readable = 1,
        Writable = 4;

    public static int TryAgain => OperatingSystem.IsMacOS() ? 35 : TryAgainOnLinux;

    /// <summary>
    /// Opens for reading and writing, without waiting for a modem's carrier, and without making it the process's own terminal.
    /// </summary>
    public static SafeFileHandle OpenDevice(string path)
    {
        // O_RDWR, O_NONBLOCK, O_NOCTTY and O_CLOEXEC
        var flags = OperatingSystem.IsMacOS() ? 0x2 | 0x4 | 0x20000 | 0x1000000 : 0x2 | 0x800 | 0x100 | 0x80000;
        return new SafeFileHandle(Open(path, flags), ownsHandle: true);
    }

    /// <summary>Whether a descriptor is ready, or has failed, within a time.</summary>
    public static bool IsReady(int descriptor, short events, int milliseconds)
    {
        var request = new PollRequest { Descriptor = descriptor, Events = events };
        return Poll(ref request, 1, milliseconds) > 0;
    }

    [LibraryImport("libc", EntryPoint = "if_nametoindex", StringMarshalling = StringMarshalling.Utf8)]
    public static partial uint InterfaceIndex(string name);

    /// <summary>A negative id stands for a process group.</summary>
    [LibraryImport("libc", EntryPoint = "kill")]
    public static partial int Signal(int process, int signal);

    [LibraryImport("libc", EntryPoint = "ioctl", SetLastError = true)]
    public static partial int Control(int descriptor, nuint request, Span<byte> argument);

    [LibraryImport("libc", EntryPoint = "read", SetLastError = true)]
    public static partial nint Read(int descriptor, Span<byte> buffer, nint count);

    [LibraryImport("libc", EntryPoint = "write", SetLastError = true)]
    public static partial nint Write(int descriptor, ReadOnlySpan<byte> buffer, nint count);

    [LibraryImport("libc", EntryPoint = "isatty")]
    public static partial int IsTerminal(int descriptor);

    [LibraryImport("libc", EntryPoint = "tcgetattr")]
    public static partial int GetAttributes(int descriptor, Span<byte> attributes);

    [LibraryImport("libc", EntryPoint = "tcsetattr")]
    public static partial int SetAttributes(int descriptor, int when, ReadOnlySpan<byte> attributes);

    [LibraryImport("libc", EntryPoint = "cfmakeraw")]
    public static partial void MakeRaw(Span<byte> attributes);

    [LibraryImport("libc", EntryPoint = "cfsetspeed")]
    public static partial int SetSpeed(Span<byte> attributes, nuint speed);

    [LibraryImport("libc", EntryPoint = "ttyname")]
    public static partial nint TerminalName(int descriptor);

    [LibraryImport("libc", EntryPoint = "unlockpt")]
    public static partial int UnlockPseudoTerminal(int master);

    [LibraryImport("libc", EntryPoint = "ptsname")]
    public static partial nint PseudoTerminalName(int master);

    [LibraryImport("libc", EntryPoint = "open", StringMarshalling = StringMarshalling.Utf8, SetLastError = true)]
    private static partial int Open(string path, int flags);

    [LibraryImport("libc", EntryPoint = "poll")]
    private static partial int Poll(ref PollRequest requests, nuint count, int milliseconds);

    [StructLayout(LayoutKind.Sequential)]
    private struct PollRequest
    {
        public int Descriptor;
        public short Events,
            ReturnedEvents;
    }
}
