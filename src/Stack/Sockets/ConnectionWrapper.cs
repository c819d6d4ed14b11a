using System.Net;

namespace Conformance.Stack.Sockets;

/// <summary>Passes everything on to another connection, which it owns.</summary>
internal abstract class ConnectionWrapper(Connection inner) : Connection
{
    public override IPEndPoint LocalEndPoint => inner.LocalEndPoint;

    public override IPEndPoint RemoteEndPoint => inner.RemoteEndPoint;

    public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default) =>
        inner.ReadAsync(buffer, cancellationToken);

    public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default) =>
        inner.WriteAsync(buffer, cancellationToken);

    public override ValueTask WriteUrgentAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellation) =>
        inner.WriteUrgentAsync(buffer, cancellation);

    public override void ShutdownSend() => inner.ShutdownSend();

    public override void Abort() => inner.Abort();

    protected override void Dispose(bool disposing)
    {
        inner.Dispose();
        base.Dispose(disposing);
    }
}
