using System.Runtime.InteropServices;
using System.Text;
using Conformance.Drivers.Native;
using Microsoft.Win32.SafeHandles;

namespace Conformance.Drivers.Links;

/// <summary>A TAP device of Linux. It must exist already, since one made here would be down and lead nowhere.</summary>
internal sealed class TapDevice : IFrameDevice
{
    private const nuint SetInterface = 0x400454CA;
    private const short Tap = 0x0002,
        NoPacketInformation = 0x1000;
    private const int MaxNameLength = 15,
        RequestSize = 40,
        PollMilliseconds = 100;
    private const int NotPermitted = 1,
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
        if (Encoding.UTF8.GetByteCount(name) > MaxNameLength || Libc.InterfaceIndex(name) == 0)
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
        if (Libc.Control(Descriptor, SetInterface, request) < 0)
        {
            var failure = Failure();
            _handle.Dispose();
            throw failure;
        }
    }

    private int Descriptor => (int)_handle.DangerousGetHandle();

    public int Read(Span<byte> buffer)
    {
        if (!Libc.IsReady(Descriptor, Libc.Readable, PollMilliseconds))
            return 0;
        var length = (int)Libc.Read(Descriptor, buffer, buffer.Length);
        return length >= 0 ? length
            : Marshal.GetLastPInvokeError() == Libc.Interrupted ? 0
            : throw Failure();
    }

    public void Write(ReadOnlySpan<byte> frame)
    {
        // Any other failure is a frame lost, which is what links do.
        if (Libc.Write(Descriptor, frame, frame.Length) < 0 && Marshal.GetLastPInvokeError() == DeviceIsDown)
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
}
