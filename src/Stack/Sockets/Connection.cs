using System.Buffers;
using System.Net;

namespace Conformance.Stack.Sockets;

/// <summary>A TCP connection. Each write is sent without delay, urgent data arrives in line, and disposing closes it.</summary>
internal abstract class Connection : AsyncStream
{
    private const int CopyBlock = 64 * 1024;

    public abstract IPEndPoint LocalEndPoint { get; }

    public abstract IPEndPoint RemoteEndPoint { get; }

    /// <summary>Sends bytes whose last is marked by the urgent pointer.</summary>
    public abstract ValueTask WriteUrgentAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellation);

    /// <summary>Ends our direction with a FIN. Reading goes on.</summary>
    public abstract void ShutdownSend();

    /// <summary>Closes with a reset.</summary>
    public abstract void Abort();

    /// <summary>
    /// Passes bytes that have arrived on to a stream without copying them, and returns their number. Zero says nothing about the end
    /// of the stream: it means that a read must take over.
    /// </summary>
    public virtual int TryForward(Stream destination) => 0;

    /// <summary>Sends the next part of a file, by the fastest means there is. Returns its length: zero at the end.</summary>
    public virtual async ValueTask<int> SendFilePartAsync(Stream file, CancellationToken cancellation)
    {
        var buffer = ArrayPool<byte>.Shared.Rent(CopyBlock);
        try
        {
            var count = file.Read(buffer, 0, CopyBlock);
            await WriteAsync(buffer.AsMemory(0, count), cancellation);
            return count;
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(buffer);
        }
    }
}
