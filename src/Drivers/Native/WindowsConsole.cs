using System.Runtime.InteropServices;
using System.Runtime.Versioning;
using Conformance.Stack.Terminals;

namespace Conformance.Drivers.Native;

/// <summary>A standard stream that is a console of Windows.</summary>
[SupportedOSPlatform("windows")]
internal sealed partial class WindowsConsole : Tty
{
    private const int InputHandle = -10;
    private const uint ProcessedInput = 0x1;
    private const uint LineInput = 0x2;
    private const uint EchoInput = 0x4;
    private const uint EscapeSequencesIn = 0x200;
    private const uint EscapeSequencesOut = 0x4;

    private readonly Stream _stream;
    private readonly nint _handle;
    private readonly uint _found;
    private readonly bool _isInput;
    private readonly byte[] _block = new byte[4096];
    private Task<int>? _reading;
    private ReadOnlyMemory<byte> _unread;

    private WindowsConsole(Stream stream, nint handle, uint found, bool isInput)
    {
        _stream = stream;
        _handle = handle;
        _found = found;
        _isInput = isInput;
        if (!isInput)
            SetConsoleMode(handle, found | EscapeSequencesOut);
    }

    public override TerminalMode Mode
    {
        get;
        set
        {
            field = value;
            var mode = _found;
            if (!value.HasFlag(TerminalMode.Echo))
                mode &= ~EchoInput;
            if (!value.HasFlag(TerminalMode.Signals))
                mode &= ~ProcessedInput;
            // Windows echoes only whole lines, and sends the arrows as a terminal would only when it is asked to.
            if (!value.HasFlag(TerminalMode.Lines))
                mode = (mode & ~(LineInput | EchoInput)) | EscapeSequencesIn;
            if (_isInput)
                SetConsoleMode(_handle, mode);
        }
    } = TerminalMode.Cooked;

    /// <summary>The console behind standard stream 0, 1 or 2, or the stream itself if it is redirected.</summary>
    public static Stream Around(Stream stream, int descriptor)
    {
        var handle = GetStdHandle(InputHandle - descriptor);
        return GetConsoleMode(handle, out var mode) ? new WindowsConsole(stream, handle, mode, descriptor == 0) : stream;
    }

    // A process has one console at most.
    public override bool IsSame(Tty other) => other is WindowsConsole;

    /// <summary>A read of the console cannot be cancelled, so it goes on, and the next call gets what it brings.</summary>
    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        if (_unread.IsEmpty)
        {
            _reading ??= Task.Run(() => _stream.Read(_block), CancellationToken.None);
            _unread = _block.AsMemory(0, await _reading.WaitAsync(cancellationToken));
            _reading = null;
        }

        var count = Math.Min(buffer.Length, _unread.Length);
        _unread[..count].CopyTo(buffer);
        _unread = _unread[count..];
        return count;
    }

    public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
    {
        _stream.Write(buffer.Span);
        return default;
    }

    public override void Write(byte[] buffer, int offset, int count) => _stream.Write(buffer, offset, count);

    [LibraryImport("kernel32")]
    private static partial nint GetStdHandle(int which);

    [LibraryImport("kernel32")]
    [return: MarshalAs(UnmanagedType.Bool)]
    private static partial bool GetConsoleMode(nint handle, out uint mode);

    [LibraryImport("kernel32")]
    [return: MarshalAs(UnmanagedType.Bool)]
    private static partial bool SetConsoleMode(nint handle, uint mode);
}
