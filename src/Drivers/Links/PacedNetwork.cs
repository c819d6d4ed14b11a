using System.Net;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;

namespace Conformance.Drivers.Links;

/// <summary>
/// The OS's sockets for code inside a simulation that follows the wall clock: every wait ends back on the simulation's thread.
/// </summary>
internal sealed class PacedNetwork(INetwork outside, WallClockPacer pacer) : INetwork
{
    public async ValueTask<Connection> ConnectAsync(IPEndPoint remote, IPEndPoint? local, CancellationToken cancellation) =>
        new PacedConnection(await pacer.EnterAsync(outside.ConnectAsync(remote, local, cancellation)), pacer);

    public IListener Listen(IPEndPoint local) => new PacedListener(outside.Listen(local), pacer);

    public ValueTask<IPAddress[]> ResolveAsync(string host, CancellationToken cancellation) =>
        pacer.EnterAsync(outside.ResolveAsync(host, cancellation));

    private sealed class PacedListener(IListener inner, WallClockPacer pacer) : IListener
    {
        public IPEndPoint LocalEndPoint => inner.LocalEndPoint;

        public async ValueTask<Connection> AcceptAsync(CancellationToken cancellation) =>
            new PacedConnection(await pacer.EnterAsync(inner.AcceptAsync(cancellation)), pacer);

        public void Dispose() => inner.Dispose();
    }

    private sealed class PacedConnection(Connection inner, WallClockPacer pacer) : ConnectionWrapper(inner)
    {
        public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default) =>
            pacer.EnterAsync(base.ReadAsync(buffer, cancellationToken));

        public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default) =>
            pacer.EnterAsync(base.WriteAsync(buffer, cancellationToken));

        public override ValueTask WriteUrgentAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellation) =>
            pacer.EnterAsync(base.WriteUrgentAsync(buffer, cancellation));
    }
}
