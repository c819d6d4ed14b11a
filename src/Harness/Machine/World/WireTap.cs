using System.Net;
using Conformance.Harness.Core.Observing;
using Conformance.Stack.Sockets;

namespace Conformance.Harness.Machine.World;

/// <summary>A host's sockets, with what is said on its FTP control connections written down.</summary>
internal sealed class WireTap(INetwork network, Conversation conversation, Screen sent) : INetwork
{
    private static readonly int[] ControlPorts = [21, 2121, 8021];

    public INetwork Network { get; set; } = network;

    /// <summary>The commands, each ending in LF.</summary>
    public string Commands => sent.Text.Replace("\r\n", "\n", StringComparison.Ordinal);

    public async ValueTask<Connection> ConnectAsync(IPEndPoint remote, IPEndPoint? local, CancellationToken cancellation)
    {
        var connection = await Network.ConnectAsync(remote, local, cancellation);
        if (!ControlPorts.Contains(remote.Port))
            return connection;
        return new Tapped(connection, sent, new Screen(conversation, "<"));
    }

    public IListener Listen(IPEndPoint local) => Network.Listen(local);

    public ValueTask<IPAddress[]> ResolveAsync(string host, CancellationToken cancellation) => Network.ResolveAsync(host, cancellation);

    private sealed class Tapped(Connection inner, Screen sent, Screen heard) : ConnectionWrapper(inner)
    {
        private const byte TlsHandshake = 22;

        // What goes through TLS cannot be read here, and is different in every run.
        private bool _isEncrypted;

        public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
        {
            var count = await base.ReadAsync(buffer, cancellationToken);
            if (!_isEncrypted)
                heard.Write(buffer.Span[..count]);
            return count;
        }

        public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
        {
            _isEncrypted |= buffer.Span is [TlsHandshake, 3, ..];
            if (!_isEncrypted)
                sent.Write(buffer.Span);
            return base.WriteAsync(buffer, cancellationToken);
        }
    }
}
