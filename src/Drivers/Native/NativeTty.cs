using System.Runtime.InteropServices;
using Conformance.Stack.Terminals;
using Microsoft.Win32.SafeHandles;

namespace Conformance.Drivers.Native;

/// <summary>A terminal of Linux or macOS.</summary>
internal sealed class NativeTty(int descriptor) : Tty
{
    private const nuint LinuxWindowSize = 0x5413;

    private readonly StandardStream _stream = new(descriptor);
    private readonly Termios _settings = new(descriptor);
    private SafeFileHandle? _owned;

    public override TerminalMode Mode
    {
        get;
        set
        {
            field = value;
            _settings.Apply(value);
        }
    } = TerminalMode.Cooked;

    // On Apple's processors .NET cannot call ioctl, which has a variable number of arguments.
    public override int Columns
    {
        get
        {
            Span<byte> size = stackalloc byte[8];
            var isKnown = OperatingSystem.IsLinux() && Libc.Control(descriptor, LinuxWindowSize, size) == 0;
            return isKnown && MemoryMarshal.Cast<byte, ushort>(size)[1] is > 0 and var columns ? columns : DefaultColumns;
        }
    }

    private string? Name => Marshal.PtrToStringUTF8(Libc.TerminalName(descriptor));

    /// <summary>Opens a serial port or another terminal. Null if the path is something else, or cannot be opened.</summary>
    public static NativeTty? TryOpen(string path)
    {
        if (OperatingSystem.IsWindows() || !path.StartsWith("/dev/", StringComparison.Ordinal))
            return null;
        var handle = Libc.OpenDevice(path);
        if (!handle.IsInvalid && (int)handle.DangerousGetHandle() is var opened && Libc.IsTerminal(opened) == 1)
            return new NativeTty(opened) { _owned = handle };
        handle.Dispose();
        return null;
    }

    public override bool IsSame(Tty other) => other is NativeTty native && native.Name == Name;

    public override void SetSpeed(int baud)
    {
        if (!_settings.TrySetSpeed(baud))
            throw new IOException($"{Name} cannot run at {baud} baud");
    }

    public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default) =>
        _stream.ReadAsync(buffer, cancellationToken);

    public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default) =>
        Mode == TerminalMode.Binary ? _stream.WriteOrGiveUpAsync(buffer, cancellationToken) : _stream.WriteAsync(buffer, cancellationToken);

    public override void Write(byte[] buffer, int offset, int count) => _stream.Write(buffer, offset, count);

    protected override void Dispose(bool disposing)
    {
        _stream.Dispose();
        _owned?.Dispose();
        base.Dispose(disposing);
    }
}
