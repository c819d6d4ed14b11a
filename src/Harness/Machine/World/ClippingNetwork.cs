using System.Net;
using Conformance.Stack.Sockets;

namespace Conformance.Harness.Machine.World;

/// <summary>
/// A server's sockets, whose passive data connections lose their last writes and then close in good order. The server does not
/// notice, just as when somebody on the path forges a FIN.
/// </summary>
internal sealed class ClippingNetwork(INetwork network, int writesLost) : INetwork
{
    public ValueTask<Connection> ConnectAsync(IPEndPoint remote, IPEndPoint? local, CancellationToken cancellation) =>
        network.ConnectAsync(remote, local, cancellation);

    // Only a data port is left for the system to choose.
    public IListener Listen(IPEndPoint local) => local.Port == 0 ? new Listener(network.Listen(local), writesLost) : network.Listen(local);

    public ValueTask<IPAddress[]> ResolveAsync(string host, CancellationToken cancellation) => network.ResolveAsync(host, cancellation);

    private sealed class Listener(IListener inner, int writesLost) : IListener
    {
        public IPEndPoint LocalEndPoint => inner.LocalEndPoint;

        public async ValueTask<Connection> AcceptAsync(CancellationToken cancellation) =>
            new Clipped(await inner.AcceptAsync(cancellation), writesLost);

        public void Dispose() => inner.Dispose();
    }

    private sealed class Clipped(Connection inner, int writesLost) : ConnectionWrapper(inner)
    {
        private readonly Queue<byte[]> _held = [];

        /// <summary>A server that waits for an answer has not made its last write.</summary>
        public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
        {
            await SendAllButAsync(0, cancellationToken);
            return await base.ReadAsync(buffer, cancellationToken);
        }

        public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
        {
            _held.Enqueue(buffer.ToArray());
            return SendAllButAsync(writesLost, cancellationToken);
        }

        private async ValueTask SendAllButAsync(int kept, CancellationToken cancellation)
        {
            while (_held.Count > kept)
                await base.WriteAsync(_held.Dequeue(), cancellation);
        }
    }
}
