using System.Runtime.InteropServices;

namespace Conformance.Drivers.Native;

/// <summary>The name by which this process was started. .NET reports it with links followed, so we ask the system.</summary>
internal static partial class ProgramName
{
    private const string LinuxArguments = "/proc/self/cmdline";

    public static string AsTyped()
    {
        if (OperatingSystem.IsMacOS())
            return Marshal.PtrToStringUTF8(GetProgramName()) ?? "";
        if (!OperatingSystem.IsLinux() || !File.Exists(LinuxArguments))
            return Path.GetFileNameWithoutExtension(Environment.ProcessPath) ?? "";
        // As bytes, because a reader of text would take a noticeable part of a short run to load.
        Span<byte> arguments = stackalloc byte[4096];
        using var file = File.OpenHandle(LinuxArguments);
        arguments = arguments[..RandomAccess.Read(file, arguments, 0)];
        var first = arguments.IndexOf((byte)0) is >= 0 and var end ? arguments[..end] : arguments;
        return Path.GetFileName(System.Text.Encoding.UTF8.GetString(first));
    }

    [LibraryImport("libc", EntryPoint = "getprogname")]
    private static partial nint GetProgramName();
}
