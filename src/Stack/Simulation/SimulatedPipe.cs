using Conformance.Stack.Sockets;

namespace Conformance.Stack.Simulation;

/// <summary>
/// Bytes from one simulated task to another. An asynchronous write waits while it is full; a synchronous one, for messages, never does.
/// </summary>
internal sealed class SimulatedPipe
{
    private readonly Queue<ReadOnlyMemory<byte>> _pieces = new();
    private readonly WaitQueue _readers,
        _writers;
    private readonly int _capacity;
    private ReadOnlyMemory<byte> _first;
    private bool _hasEnded,
        _isBroken;

    public SimulatedPipe(Simulator simulator, int capacity = 4096)
    {
        (_readers, _writers) = (new(simulator, "a program reads a pipe"), new(simulator, "a program writes to a pipe"));
        (Reader, Writer, _capacity) = (new ReadEnd(this), new WriteEnd(this), capacity);
    }

    /// <summary>Disposing it makes asynchronous writes fail.</summary>
    public Stream Reader { get; }

    /// <summary>Disposing it is the end of the file.</summary>
    public Stream Writer { get; }

    /// <summary>Bytes that wait to be read.</summary>
    public int Count { get; private set; }

    private sealed class ReadEnd(SimulatedPipe pipe) : AsyncStream
    {
        public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
        {
            cancellationToken.ThrowIfCancellationRequested();
            while (pipe is { Count: 0, _hasEnded: false, _isBroken: false })
                await pipe._readers.WaitAsync(cancellationToken);
            var total = 0;
            while (total < buffer.Length && (!pipe._first.IsEmpty || pipe._pieces.TryDequeue(out pipe._first)))
            {
                var count = Math.Min(buffer.Length - total, pipe._first.Length);
                pipe._first[..count].CopyTo(buffer[total..]);
                (pipe._first, total) = (pipe._first[count..], total + count);
            }
            pipe.Count -= total;
            if (pipe.Count < pipe._capacity)
                pipe._writers.WakeAll();
            return total;
        }

        public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default) =>
            throw new NotSupportedException();

        protected override void Dispose(bool disposing)
        {
            pipe._isBroken = true;
            pipe._writers.WakeAll();
            base.Dispose(disposing);
        }
    }

    private sealed class WriteEnd(SimulatedPipe pipe) : OutputStream
    {
        public override async ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
        {
            cancellationToken.ThrowIfCancellationRequested();
            for (int count; !buffer.IsEmpty; buffer = buffer[count..])
            {
                while (pipe.Count >= pipe._capacity && !pipe._isBroken)
                    await pipe._writers.WaitAsync(cancellationToken);
                count = pipe._isBroken ? throw new BrokenPipeException() : Math.Min(buffer.Length, pipe._capacity);
                Write(buffer.Span[..count]);
            }
        }

        public override void Write(ReadOnlySpan<byte> buffer)
        {
            if (pipe._isBroken || pipe._hasEnded || buffer.IsEmpty)
                return;
            pipe._pieces.Enqueue(buffer.ToArray());
            pipe.Count += buffer.Length;
            pipe._readers.WakeAll();
        }

        protected override void Dispose(bool disposing)
        {
            pipe._hasEnded = true;
            pipe._readers.WakeAll();
            base.Dispose(disposing);
        }
    }
}
