using System.Runtime.InteropServices;
using Conformance.Stack.Terminals;

namespace Conformance.Drivers.Native;

/// <summary>A terminal's settings on Linux or macOS. The two have the same fields, at other places and with other bits.</summary>
internal sealed class Termios
{
    private const int Size = 128;
    private const int AtOnce = 0;
    private const uint Echo = 0x8;
    private const uint ReturnIsNewline = 0x100;

    private static readonly Layout Linux = new()
    {
        FlagsSize = 4,
        LeastBytesAt = 23,
        WaitTenthsAt = 22,
        FlowControl = 0x400 | 0x1000,
        LocalAndReading = 0x800 | 0x80,
        Signals = 0x1,
        Lines = 0x2 | 0x8000,
    };

    private static readonly Layout MacOS = new()
    {
        FlagsSize = 8,
        LeastBytesAt = 48,
        WaitTenthsAt = 49,
        FlowControl = 0x200 | 0x400,
        LocalAndReading = 0x8000 | 0x800,
        Signals = 0x80,
        Lines = 0x100 | 0x400,
    };

    // musl wants a speed's code, which is its place in one of these lists. The other C libraries take the number itself.
    private static readonly int[] OldSpeeds = [0, 50, 75, 110, 134, 150, 200, 300, 600, 1200, 1800, 2400, 4800, 9600, 19200, 38400];
    private static readonly int[] NewSpeeds = [0, 57600, 115200, 230400, 460800, 500000, 576000, 921600, 1000000];

    private readonly Layout _layout = OperatingSystem.IsMacOS() ? MacOS : Linux;
    private readonly byte[] _found = new byte[Size];
    private readonly int _descriptor;

    public Termios(int descriptor)
    {
        _descriptor = descriptor;
        _ = Libc.GetAttributes(descriptor, _found);
    }

    /// <summary>The words of flags, in their order.</summary>
    private enum Word
    {
        Input,
        Output,
        Control,
        Local,
    }

    /// <summary>Cooked is the mode that the terminal was found in. <see cref="TerminalMode.EndKey"/> goes with Lines.</summary>
    public void Apply(TerminalMode mode)
    {
        var settings = _found.ToArray();
        if (mode.HasFlag(TerminalMode.Binary))
        {
            Libc.MakeRaw(settings);
            // A cable of three wires has no carrier.
            Flags(settings, Word.Control) |= _layout.LocalAndReading;
        }

        if (!mode.HasFlag(TerminalMode.Echo))
            Flags(settings, Word.Local) &= ~Echo;
        if (!mode.HasFlag(TerminalMode.Signals))
            Flags(settings, Word.Local) &= ~_layout.Signals;
        if (!mode.HasFlag(TerminalMode.Lines))
        {
            Flags(settings, Word.Local) &= ~_layout.Lines;
            Flags(settings, Word.Input) &= ~(ReturnIsNewline | _layout.FlowControl);
            settings[_layout.WaitTenthsAt] = 0;
            settings[_layout.LeastBytesAt] = 1;
        }

        _ = Libc.SetAttributes(_descriptor, AtOnce, settings);
    }

    /// <summary>The speed stays afterwards, as with stty. Otherwise the last bytes might leave at the old one.</summary>
    public bool TrySetSpeed(int baud)
    {
        const int NewSpeedBit = 0x1000;
        var code = Array.IndexOf(NewSpeeds, baud) is > 0 and var place ? NewSpeedBit | place : Array.IndexOf(OldSpeeds, baud);
        var isKnown = Libc.SetSpeed(_found, (nuint)baud) == 0 || (code > 0 && Libc.SetSpeed(_found, (nuint)code) == 0);
        return isKnown && Libc.SetAttributes(_descriptor, AtOnce, _found) == 0;
    }

    private ref uint Flags(Span<byte> settings, Word word) => ref MemoryMarshal.AsRef<uint>(settings[((int)word * _layout.FlagsSize)..]);

    private sealed record Layout
    {
        public int FlagsSize { get; init; }

        /// <summary>VMIN</summary>
        public int LeastBytesAt { get; init; }

        /// <summary>VTIME</summary>
        public int WaitTenthsAt { get; init; }

        /// <summary>IXON and IXOFF</summary>
        public uint FlowControl { get; init; }

        /// <summary>CLOCAL and CREAD</summary>
        public uint LocalAndReading { get; init; }

        /// <summary>ISIG</summary>
        public uint Signals { get; init; }

        /// <summary>ICANON and IEXTEN</summary>
        public uint Lines { get; init; }
    }
}
