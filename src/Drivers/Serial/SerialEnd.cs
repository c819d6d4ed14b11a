using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;

namespace Conformance.Drivers.Serial;

/// <summary>
/// One end of a simulated serial line, without flow control. What is written arrives at the other end, ten bits to a byte.
/// </summary>
internal sealed class SerialEnd : OutputStream
{
    public const int DefaultBaud = 9600,
        LeastBaud = 50,
        MostBaud = 115_200;
    private const int BitsPerByte = 10,
        Buffered = 256;

    private readonly Simulator _simulator;
    private readonly Queue<byte> _unsent = new();
    private readonly WaitQueue _writers;
    private readonly Alarm _alarm;

    /// <summary>Makes a line, whose other end is <see cref="Peer"/>.</summary>
    public SerialEnd(Simulator simulator, SerialEnd? peer = null)
    {
        (_simulator, _writers, _alarm) = (
            simulator,
            new WaitQueue(simulator, "a program writes to a serial line"),
            new Alarm(simulator, Deliver)
        );
        Peer = peer ?? new SerialEnd(simulator, this);
    }

    public SerialEnd Peer { get; }

    /// <summary>Null follows the other end. Between ends that disagree nothing gets through.</summary>
    public int? Baud { get; set; }

    /// <summary>The chance that a byte from this end has a bit flipped.</summary>
    public double Noise { get; set; }

    /// <summary>Changes each block of data that a program writes at this end, as a faulty line would.</summary>
    public Func<byte[], byte[]>? Fault { get; set; }

    public Action<byte>? Receiver { get; set; }

    /// <summary>The bytes that have yet to leave.</summary>
    public int Backlog => _unsent.Count;

    public long Sent { get; private set; }

    public long Damaged { get; private set; }

    private TimeSpan ByteTime => TimeSpan.FromSeconds((double)BitsPerByte / (Baud ?? Peer.Baud ?? DefaultBaud));

    public static int? ParseBaud(string text) => int.TryParse(text, out var baud) && baud is >= LeastBaud and <= MostBaud ? baud : null;

    public override async ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
    {
        if (Fault is not null)
            buffer = Fault(buffer.ToArray());
        for (int count; !buffer.IsEmpty; buffer = buffer[count..])
        {
            while (_unsent.Count >= Buffered)
                await _writers.WaitAsync(cancellationToken);
            Write(buffer.Span[..(count = Math.Min(buffer.Length, Buffered))]);
        }
    }

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        foreach (var value in buffer)
            _unsent.Enqueue(value);
        if (!_alarm.IsSet && _unsent.Count > 0)
            _alarm.SetAfter(ByteTime);
    }

    private void Deliver()
    {
        var value = _unsent.Dequeue();
        Sent++;
        if (_unsent.Count > 0)
            _alarm.SetAfter(ByteTime);
        if (_unsent.Count == Buffered / 2)
            _writers.WakeAll();
        if (Noise > 0 && _simulator.Random.NextDouble() < Noise)
            (value, Damaged) = ((byte)(value ^ 1 << _simulator.Random.Next(8)), Damaged + 1);
        if ((Baud ?? Peer.Baud) == (Peer.Baud ?? Baud))
            Peer.Receiver?.Invoke(value);
    }
}
