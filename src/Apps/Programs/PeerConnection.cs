using System.Net.Sockets;
using Conformance.Apps.Files;
using Conformance.Apps.Text;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;

namespace Conformance.Apps.Programs;

/// <summary>A connection that is read in lines or in blocks, and on which no wait outlasts a timeout. It owns the connection.</summary>
internal sealed class PeerConnection(Connection connection, TimeProvider clock, TimeSpan timeout) : IDisposable
{
    public const int MaxLine = 8192;

    private readonly byte[] _buffer = new byte[MaxLine];
    private int _start,
        _end;

    public Connection Connection => connection;

    /// <summary>Bytes have arrived that no read has taken yet.</summary>
    public bool HasUnread => _start < _end;

    /// <exception cref="NetworkException">The time ran out.</exception>
    public static async ValueTask<T> TimedAsync<T>(
        TimeProvider clock,
        TimeSpan timeout,
        Func<CancellationToken, ValueTask<T>> wait,
        CancellationToken cancellation
    )
    {
        using var deadline = new Deadline(clock, timeout, cancellation);
        try
        {
            return await wait(deadline.Token);
        }
        catch (OperationCanceledException) when (deadline.Expired)
        {
            throw new NetworkException(SocketError.TimedOut);
        }
    }

    /// <summary>A line without its end, or null if the stream ends before one is whole.</summary>
    public async ValueTask<string?> ReadLineAsync(CancellationToken cancellation)
    {
        int length;
        while ((length = _buffer.AsSpan(_start.._end).IndexOf((byte)'\n')) < 0)
        {
            _buffer.AsSpan(_start.._end).CopyTo(_buffer);
            (_start, _end) = (0, _end - _start);
            if (_end == MaxLine)
                throw new LimitException($"a line is longer than {MaxLine} bytes");
            var count = await ReceiveAsync(_buffer.AsMemory(_end), cancellation);
            if (count == 0)
                return null;
            _end += count;
        }
        var line = WireText.Decode(_buffer.AsSpan(_start, length));
        _start += length + 1;
        return line.TrimEnd('\r');
    }

    /// <summary>Whether something can be read, if only the end of the stream, before a token fires. It takes nothing away.</summary>
    public async Task<bool> HasInputAsync(CancellationToken until)
    {
        try
        {
            if (_start == _end)
                (_start, _end) = (0, await connection.ReadAsync(_buffer, until));
            return true;
        }
        catch (Exception error) when (error is OperationCanceledException or NetworkException)
        {
            return error is NetworkException;
        }
    }

    public async Task<bool> HasInputAsync(TimeSpan within, CancellationToken cancellation)
    {
        using var deadline = new Deadline(clock, within, cancellation);
        var has = await HasInputAsync(deadline.Token);
        cancellation.ThrowIfCancellationRequested();
        return has;
    }

    public ValueTask<int> ReadAsync(Memory<byte> destination, CancellationToken cancellation)
    {
        if (_start == _end)
            return ReceiveAsync(destination, cancellation);
        var count = Math.Min(destination.Length, _end - _start);
        _buffer.AsSpan(_start, count).CopyTo(destination.Span);
        _start += count;
        return new(count);
    }

    public ValueTask WriteAsync(string text, CancellationToken cancellation) => WriteAsync(WireText.Encode(text), cancellation);

    public async ValueTask WriteAsync(ReadOnlyMemory<byte> bytes, CancellationToken cancellation)
    {
        async ValueTask<bool> SendAsync(CancellationToken token)
        {
            await connection.WriteAsync(bytes, token);
            return true;
        }

        await TimedAsync(clock, timeout, SendAsync, cancellation);
    }

    /// <summary>Copies until the stream ends or <paramref name="most"/> bytes have come, and returns their number.</summary>
    public async Task<long> CopyToAsync(Stream destination, long most, CancellationToken cancellation)
    {
        var (block, total) = (new byte[Math.Min(most, 256 * 1024)], 0L);
        while (
            total < most && await ReadAsync(block.AsMemory(0, (int)Math.Min(block.Length, most - total)), cancellation) is > 0 and var count
        )
        {
            await destination.WriteAsync(block.AsMemory(0, count), cancellation);
            total += count;
        }
        return total;
    }

    public void Dispose() => connection.Dispose();

    private ValueTask<int> ReceiveAsync(Memory<byte> destination, CancellationToken cancellation) =>
        TimedAsync(clock, timeout, token => connection.ReadAsync(destination, token), cancellation);
}
