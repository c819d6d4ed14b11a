using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace Conformance.Drivers.Links;

/// <summary>A TAP device of Linux. It must exist already, since one made here would be down and lead nowhere.</summary>
internal sealed partial class TapDevice : IFrameDevice
{
    private const nuint SetInterface = 0x400454CA;
    private const short Tap = 0x0002,
        NoPacketInformation = 0x1000,
        Readable = 1;
    private const int MaxNameLength = 15,
        RequestSize = 40,
        PollMilliseconds = 100;
    private const int NotPermitted = 1,
        Interrupted = 4,
        DeviceIsDown = 5,
        Busy = 16,
        Invalid = 22;

    private readonly SafeFileHandle _handle;
    private readonly string _name;

    public TapDevice(string name)
    {
        _name = name;
        if (!OperatingSystem.IsLinux())
            throw new IOException("TAP devices are supported on Linux only; qemu:HOST:PORT works everywhere");
        if (Encoding.UTF8.GetByteCount(name) > MaxNameLength || IndexOf(name) == 0)
            throw new IOException($"there is no device {name}; \"ip tuntap add {name} mode tap\" makes one");
        try
        {
            _handle = File.OpenHandle("/dev/net/tun", FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite);
        }
        catch (UnauthorizedAccessException)
        {
            throw new IOException("/dev/net/tun: permission denied");
        }

        Span<byte> request = stackalloc byte[RequestSize];
        Encoding.UTF8.GetBytes(name, request);
        BitConverter.TryWriteBytes(request[(MaxNameLength + 1)..], (short)(Tap | NoPacketInformation));
        if (Control(_handle, SetInterface, request) < 0)
        {
            var failure = Failure();
            _handle.Dispose();
            throw failure;
        }
    }

    public int Read(Span<byte> buffer)
    {
        var wanted = new PollRequest { Descriptor = (int)_handle.DangerousGetHandle(), Events = Readable };
        if (Poll(ref wanted, 1, PollMilliseconds) <= 0)
            return 0;
        var length = (int)ReadBytes(_handle, buffer, buffer.Length);
        return length >= 0 ? length
            : Marshal.GetLastPInvokeError() == Interrupted ? 0
            : throw Failure();
    }

    public void Write(ReadOnlySpan<byte> frame)
    {
        // Any other failure is a frame lost, which is what links do.
        if (WriteBytes(_handle, frame, frame.Length) < 0 && Marshal.GetLastPInvokeError() == DeviceIsDown)
            throw Failure();
    }

    public void Dispose() => _handle.Dispose();

    private IOException Failure() =>
        new(
            Marshal.GetLastPInvokeError() switch
            {
                NotPermitted => $"{_name} needs root, or to have been made with \"user {Environment.UserName}\"",
                DeviceIsDown => $"{_name} is down; \"ip link set {_name} up\" brings it up",
                Busy => $"another program has {_name} open",
                Invalid => $"{_name} is not a TAP device",
                var other => $"{_name}: {Marshal.GetPInvokeErrorMessage(other)}",
            }
        );

    [LibraryImport("libc", EntryPoint = "if_nametoindex", StringMarshalling = StringMarshalling.Utf8)]
    private static partial uint IndexOf(string name);

    [LibraryImport("libc", EntryPoint = "ioctl", SetLastError = true)]
    private static partial int Control(SafeFileHandle handle, nuint request, Span<byte> argument);

    [LibraryImport("libc", EntryPoint = "poll")]
    private static partial int Poll(ref PollRequest requests, nuint count, int milliseconds);

    [LibraryImport("libc", EntryPoint = "read", SetLastError = true)]
    private static partial nint ReadBytes(SafeFileHandle handle, Span<byte> buffer, nint count);

    [LibraryImport("libc", EntryPoint = "write", SetLastError = true)]
    private static partial nint WriteBytes(SafeFileHandle handle, ReadOnlySpan<byte> buffer, nint count);

    [StructLayout(LayoutKind.Sequential)]
    private struct PollRequest
    {
        public int Descriptor;
        public short Events,
            ReturnedEvents;
    }
}
