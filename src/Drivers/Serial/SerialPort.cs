using System.Diagnostics.CodeAnalysis;
using Conformance.Drivers.Nics;
using Conformance.Stack.Simulation;
using Conformance.Stack.Terminals;

namespace Conformance.Drivers.Serial;

/// <summary>
/// A machine's UART and its driver. Each byte costs an interrupt, and then waits in a small buffer for the terminal driver. Whenever
/// bytes come faster than that, some are lost.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "A simulated terminal holds nothing.")]
internal sealed class SerialPort
{
    public const int BufferSize = 256;

    // Microseconds on a 386/20 for a byte to reach a program, and to be echoed. They are chosen so that a PC/XT at 9600 baud falls just
    // behind with echo, as the manuals describe.
    private const double PerByte = 75,
        PerEcho = 80;

    // The UART holds one byte while the next comes in.
    private const int Held = 2;

    private readonly Cpu _cpu;
    private readonly Queue<byte> _buffer = new();
    private readonly TerminalDriver _device;
    private int _claims;
    private int _unserved;
    private bool _isTyping;

    public SerialPort(Simulator simulator, Cpu cpu, SerialEnd line)
    {
        _cpu = cpu;
        Line = line;
        Terminal = new TerminalDriver(simulator, line) { AddsReturns = true };
        _device = new TerminalDriver(simulator, line) { AddsReturns = true };
        line.Receiver = Arrive;
    }

    public SerialEnd Line { get; }

    /// <summary>The terminal of whoever logs in over the line.</summary>
    public TerminalDriver Terminal { get; }

    /// <summary>While set, it takes the bytes within the interrupt, in place of the terminal.</summary>
    public Action<byte>? Discipline { get; set; }

    public long Lost { get; private set; }

    private TerminalDriver Listener => _claims > 0 ? _device : Terminal;

    /// <summary>Opens the port as /dev/ttyS0.</summary>
    public Tty Open() => new SerialDevice(this, _device);

    /// <summary>Leads what arrives to those who have opened the port, until the result is disposed.</summary>
    public IDisposable Claim()
    {
        _claims++;
        return new Undo(() => _claims--);
    }

    private void Arrive(byte value)
    {
        if (_unserved == Held)
        {
            Lost++;
            return;
        }
        _unserved++;
        _cpu.Interrupt(TimeSpan.Zero, () =>
        {
            _unserved--;
            if (Discipline is not null)
                Discipline(value);
            else if (_buffer.Count < BufferSize)
                _buffer.Enqueue(value);
            else
                Lost++;
            TypeNext();
        });
    }

    private void TypeNext()
    {
        if (_isTyping || !_buffer.TryDequeue(out var value))
            return;
        _isTyping = true;
        _cpu.Run(_cpu.Scaled(PerByte + (Listener.Mode.HasFlag(TerminalMode.Echo) ? PerEcho : 0)), () =>
        {
            Lost += Listener.Type(value) ? 0 : 1;
            _isTyping = false;
            TypeNext();
        });
    }
}
