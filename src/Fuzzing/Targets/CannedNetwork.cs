using System.Net;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;

namespace Conformance.Fuzzing.Targets;

/// <summary>A connection whose peer has said all that it will, in pieces of a few sizes. It keeps what is written.</summary>
/// <param name="said">What can be read.</param>
/// <param name="silence">If set, the peer then stays silent on this clock and does not close.</param>
internal sealed class CannedConnection(byte[] said, TimeProvider? silence = null) : Connection
{
    private readonly List<byte> _written = [];
    private readonly TaskCompletionSource _closed = new();
    private int _at;

    public override IPEndPoint LocalEndPoint { get; } = IPEndPoint.Parse("10.0.2.15:21");

    public override IPEndPoint RemoteEndPoint { get; } = IPEndPoint.Parse("10.0.2.2:50000");

    public byte[] Written => [.. _written];

    public Task Closed => _closed.Task;

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        if (_at == said.Length && silence is not null)
            await silence.DelayAsync(Timeout.InfiniteTimeSpan, cancellationToken);
        // The pieces vary in size, so that a parser meets lines that are cut in the middle.
        var pieceSize = _at % 3 == 0 ? 7 : 1000;
        var count = Math.Min(Math.Min(buffer.Length, said.Length - _at), pieceSize);
        said.AsMemory(_at, count).CopyTo(buffer);
        _at += count;
        return count;
    }

    public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
    {
        _written.AddRange(buffer.Span);
        return default;
    }

    public override ValueTask WriteUrgentAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellation) =>
        WriteAsync(buffer, cancellation);

    public override void ShutdownSend() { }

    public override void Abort() => Dispose();

    protected override void Dispose(bool disposing)
    {
        _closed.TrySetResult();
        base.Dispose(disposing);
    }
}

/// <summary>Sockets without a stack, which is many times faster: every connection, in or out, is the next canned one.</summary>
internal sealed class CannedNetwork(Func<int, CannedConnection> next) : INetwork, IListener
{
    public List<CannedConnection> Connections { get; } = [];

    public IPEndPoint LocalEndPoint { get; } = IPEndPoint.Parse("10.0.2.15:50001");

    /// <summary>If set, only the first connection is accepted, and the listener then waits on this clock.</summary>
    public TimeProvider? AcceptsOne { get; init; }

    public ValueTask<Connection> ConnectAsync(IPEndPoint remote, IPEndPoint? local, CancellationToken cancellation) =>
        AcceptAsync(cancellation);

    public IListener Listen(IPEndPoint local) => this;

    public ValueTask<IPAddress[]> ResolveAsync(string host, CancellationToken cancellation) => new([IPAddress.Loopback]);

    public async ValueTask<Connection> AcceptAsync(CancellationToken cancellation)
    {
        if (AcceptsOne is { } clock && Connections.Count > 0)
            await clock.DelayAsync(Timeout.InfiniteTimeSpan, cancellation);
        Connections.Add(next(Connections.Count));
        return Connections[^1];
    }

    public void Dispose() { }
}
