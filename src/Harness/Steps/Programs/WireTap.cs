using System.Net;
using Conformance.Harness.Running;
using Conformance.Stack.Sockets;

namespace Conformance.Harness.Steps.Programs;

/// <summary>A host's sockets, with what is said on its FTP control connections written down.</summary>
internal sealed class WireTap(INetwork network, Conversation conversation, Screen sent) : INetwork
{
    private static readonly int[] ControlPorts = [21, 2121, 8021];

    /// <summary>The commands, each ending in LF.</summary>
    public string Commands => sent.Text.Replace("\r\n", "\n", StringComparison.Ordinal);

    public async ValueTask<Connection> ConnectAsync(IPEndPoint remote, IPEndPoint? local, CancellationToken cancellation) =>
        await network.ConnectAsync(remote, local, cancellation) is var connection && ControlPorts.Contains(remote.Port)
            ? new Tapped(connection, sent, new Screen(conversation, "<"))
            : connection;

    public IListener Listen(IPEndPoint local) => network.Listen(local);

    public ValueTask<IPAddress[]> ResolveAsync(string host, CancellationToken cancellation) => network.ResolveAsync(host, cancellation);

    private sealed class Tapped(Connection inner, Screen sent, Screen heard) : Connection
    {
        public override IPEndPoint LocalEndPoint => inner.LocalEndPoint;

        public override IPEndPoint RemoteEndPoint => inner.RemoteEndPoint;

        public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
        {
            var count = await inner.ReadAsync(buffer, cancellationToken);
            heard.Write(buffer.Span[..count]);
            return count;
        }

        public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
        {
            sent.Write(buffer.Span);
            return inner.WriteAsync(buffer, cancellationToken);
        }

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
}
