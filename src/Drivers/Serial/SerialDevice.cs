using Conformance.Stack.Terminals;

namespace Conformance.Drivers.Serial;

/// <summary>
/// A serial port as a program has opened it by name. From its first read or change of mode until it closes, what arrives is for that
/// program and not for the login on the line.
/// </summary>
internal sealed class SerialDevice(SerialPort port, TerminalDriver terminal) : Tty
{
    private IDisposable? _claim;

    public override TerminalMode Mode
    {
        get => terminal.Mode;
        set => Claimed().Mode = value;
    }

    public override int? Speed => terminal.Speed;

    // Servers ask every file for its length.
    public override long Length => 0;

    public override void SetSpeed(int baud) => terminal.SetSpeed(baud);

    public override bool IsSame(Tty other) => other is SerialDevice || other == port.Terminal;

    public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default) =>
        Claimed().ReadAsync(buffer, cancellationToken);

    public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default) =>
        terminal.WriteAsync(buffer, cancellationToken);

    public override void Write(byte[] buffer, int offset, int count) => terminal.Write(buffer, offset, count);

    protected override void Dispose(bool disposing)
    {
        _claim?.Dispose();
        _claim = null;
        base.Dispose(disposing);
    }

    private TerminalDriver Claimed()
    {
        _claim ??= port.Claim();
        return terminal;
    }
}
