using System.Runtime.InteropServices;
using Conformance.Stack.Terminals;

namespace Conformance.Drivers.Native;

/// <summary>A terminal of the OS, through Linux's termios.</summary>
internal sealed class NativeTty : Tty
{
    // struct termios: four words of flags, then a byte, then the control characters.
    private const int Size = 64,
        InputFlags = 0,
        LocalFlags = 3,
        WaitTenths = 22,
        LeastBytes = 23;
    private const uint ReturnIsNewline = 0x100,
        FlowControl = 0x400,
        Signals = 0x1,
        Canonical = 0x2,
        Echo = 0x8,
        Extensions = 0x8000;
    private const nuint WindowSize = 0x5413;

    private readonly int _descriptor;
    private readonly StandardStream _stream;
    private readonly byte[] _original = new byte[Size];

    private FileStream? _file;

    public NativeTty(int descriptor)
    {
        (_descriptor, _stream) = (descriptor, new StandardStream(descriptor));
        _ = Libc.GetAttributes(descriptor, _original);
    }

    /// <summary>Cooked is the mode that the terminal was found in. <see cref="TerminalMode.EndKey"/> goes with Lines.</summary>
    public override TerminalMode Mode
    {
        get;
        set
        {
            field = value;
            var attributes = _original.ToArray();
            var flags = MemoryMarshal.Cast<byte, uint>(attributes.AsSpan());
            flags[LocalFlags] &= ~((value.HasFlag(TerminalMode.Echo) ? 0 : Echo) | (value.HasFlag(TerminalMode.Signals) ? 0 : Signals));
            if (!value.HasFlag(TerminalMode.Lines))
            {
                flags[LocalFlags] &= ~(Canonical | Extensions);
                flags[InputFlags] &= ~(ReturnIsNewline | FlowControl);
                (attributes[WaitTenths], attributes[LeastBytes]) = (0, 1);
            }
            _ = Libc.SetAttributes(_descriptor, 0, attributes);
        }
    } = TerminalMode.Cooked;

    public override int Columns
    {
        get
        {
            Span<byte> size = stackalloc byte[8];
            return Libc.Control(_descriptor, WindowSize, size) == 0 && MemoryMarshal.Cast<byte, ushort>(size)[1] is > 0 and var columns
                ? columns
                : DefaultColumns;
        }
    }

    /// <summary>Takes a file over if it is a terminal, such as a serial port.</summary>
    public static NativeTty? Of(FileStream file) =>
        OperatingSystem.IsLinux() && (int)file.SafeFileHandle.DangerousGetHandle() is var descriptor && Libc.IsTerminal(descriptor) == 1
            ? new(descriptor) { _file = file }
            : null;

    public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default) =>
        _stream.ReadAsync(buffer, cancellationToken);

    public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default) =>
        _stream.WriteAsync(buffer, cancellationToken);

    public override void Write(byte[] buffer, int offset, int count) => _stream.Write(buffer, offset, count);

    protected override void Dispose(bool disposing)
    {
        _stream.Dispose();
        _file?.Dispose();
        base.Dispose(disposing);
    }
}
