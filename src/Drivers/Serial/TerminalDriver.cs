using Conformance.Stack.Simulation;
using Conformance.Stack.Terminals;

namespace Conformance.Drivers.Serial;

/// <summary>A simulated terminal's line discipline, between a keyboard and a screen on one side and programs on the other.</summary>
/// <param name="simulator">Where it runs.</param>
/// <param name="screen">Gets what is written and echoed.</param>
internal sealed class TerminalDriver(Simulator simulator, Stream screen) : Tty
{
    public const byte InterruptKey = 3,
        EndKey = 4,
        StatusKey = 0x1C;

    /// <summary>Bytes that may wait for a program. More are lost.</summary>
    public const int MaxInput = 4096;

    private const byte KillKey = 0x15,
        Backspace = 8,
        Delete = 0x7F,
        CR = (byte)'\r',
        LF = (byte)'\n';

    // Stands in the input where Ctrl-D was typed.
    private const int EndMark = -1;

    private readonly Queue<int> _input = new();
    private readonly List<byte> _line = [];
    private readonly WaitQueue _readers = new(simulator, "a program reads the terminal"),
        _typists = new(simulator, "a typist waits for a prompt");
    private bool _isHungUp,
        _afterReturn;

    /// <summary>Raised with <see cref="InterruptKey"/> or <see cref="StatusKey"/>.</summary>
    public event Action<byte>? Signalled;

    /// <summary>Whether LF goes to the screen as CR LF, which a screen without a driver of its own needs.</summary>
    public bool AddsReturns { get; init; }

    /// <summary>A program waits, and nothing that was typed is left for it.</summary>
    public bool IsHungry => _readers.HasWaiters && _input.Count == 0;

    public int Room => MaxInput - _input.Count - _line.Count;

    /// <summary>A real terminal that shows the screen, if there is one.</summary>
    public Tty? ShownOn { get; init; }

    public override int Columns => ShownOn?.Columns ?? DefaultColumns;

    public override int? Speed => (screen as SerialEnd)?.Baud;

    public override TerminalMode Mode
    {
        get;
        set
        {
            field = value;
            if (!value.HasFlag(TerminalMode.Lines))
                Submit();
        }
    } = TerminalMode.Cooked;

    public override void SetSpeed(int baud)
    {
        if (screen is not SerialEnd line || baud is < SerialEnd.LeastBaud or > SerialEnd.MostBaud)
            throw new IOException($"this terminal cannot run at {baud} baud");
        line.Baud = baud;
    }

    /// <summary>Waits until a program wants input, as a person waits for the prompt.</summary>
    public async Task HungerAsync(CancellationToken cancellation)
    {
        while (!IsHungry)
            await _typists.WaitAsync(cancellation);
    }

    /// <summary>Takes one key. False if it was lost for lack of room.</summary>
    public bool Type(byte key)
    {
        var isLines = Mode.HasFlag(TerminalMode.Lines);
        (var afterReturn, _afterReturn) = (_afterReturn, isLines && key == CR);
        if (key is InterruptKey or StatusKey && Mode.HasFlag(TerminalMode.Signals))
            Signal(key);
        else if (key == EndKey && Mode.HasFlag(TerminalMode.EndKey))
            End();
        else if (isLines && key is Backspace or Delete or KillKey)
            Erase(all: key == KillKey);
        else if (!(afterReturn && key == LF))
            return Add(isLines && key == CR ? LF : key, isLines);
        return true;
    }

    /// <summary>After what was typed, every read is an end of file.</summary>
    public void HangUp()
    {
        _isHungUp = true;
        Submit();
    }

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        cancellationToken.ThrowIfCancellationRequested();
        while (_input.Count == 0 && !_isHungUp)
        {
            _typists.WakeAll();
            await _readers.WaitAsync(cancellationToken);
        }
        var count = 0;
        while (count < buffer.Length && _input.TryPeek(out var key) && key != EndMark)
        {
            buffer.Span[count++] = (byte)_input.Dequeue();
            // One line to a read, so that what is typed ahead is left for the program that it is meant for.
            if (key == LF && Mode.HasFlag(TerminalMode.Lines))
                break;
        }
        if (count == 0 && !buffer.IsEmpty)
            _input.TryDequeue(out _);
        return count;
    }

    public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default) =>
        screen.WriteAsync(ForScreen(buffer.Span), cancellationToken);

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    public override void Write(ReadOnlySpan<byte> buffer) => screen.Write(ForScreen(buffer));

    private bool Add(byte key, bool isLines)
    {
        // The last place is kept for the line's end, or an overlong line could never be ended.
        if (Room <= (isLines && key != LF ? 1 : 0))
            return false;
        _line.Add(key);
        Echo([key]);
        if (!isLines || key == LF)
            Submit();
        return true;
    }

    private void Signal(byte key)
    {
        Echo([(byte)'^', (byte)(key + '@')]);
        if (key == InterruptKey)
        {
            _line.Clear();
            _input.Clear();
        }
        Signalled?.Invoke(key);
    }

    /// <summary>In the middle of a line it only hands that much over, as on Unix.</summary>
    private void End()
    {
        if (_line.Count == 0 && Room > 0)
            _input.Enqueue(EndMark);
        Submit();
    }

    private void Erase(bool all)
    {
        while (_line is [.., var last])
        {
            _line.RemoveAt(_line.Count - 1);
            // The later bytes of a UTF-8 character take no column.
            if (last is >= 0x80 and < 0xC0)
                continue;
            Echo("\b \b"u8);
            if (!all)
                return;
        }
    }

    private void Submit()
    {
        _line.ForEach(key => _input.Enqueue(key));
        _line.Clear();
        if (_input.Count > 0 || _isHungUp)
            _readers.WakeAll();
    }

    private void Echo(ReadOnlySpan<byte> bytes) => Write(Mode.HasFlag(TerminalMode.Echo) ? bytes : []);

    private byte[] ForScreen(ReadOnlySpan<byte> bytes)
    {
        var shown = new List<byte>(bytes.Length);
        foreach (var value in bytes)
        {
            if (value == LF && AddsReturns && Mode.HasFlag(TerminalMode.Signals))
                shown.Add(CR);
            shown.Add(value);
        }
        return [.. shown];
    }
}
