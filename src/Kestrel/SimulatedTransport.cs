using System.Net;
using System.Net.Sockets;
using Conformance.Drivers.Links;
using Microsoft.AspNetCore.Connections;

namespace Conformance.Kestrel;

/// <summary>Gives Kestrel the ports of a simulated host.</summary>
internal sealed class SimulatedTransport(SimulatedHost host) : IConnectionListenerFactory
{
    public ValueTask<IConnectionListener> BindAsync(EndPoint endpoint, CancellationToken cancellationToken = default)
    {
        if (endpoint is not IPEndPoint local)
            throw new NotSupportedException($"A simulated host has only TCP ports, and cannot listen on {endpoint}.");
        // For "localhost" Kestrel binds both families, and does without one that fails.
        if (local.Address.Equals(IPAddress.IPv6Loopback))
            throw new SocketException((int)SocketError.AddressFamilyNotSupported);
        try
        {
            return new(new Listener(host.Listen(local.Port)));
        }
        catch (SocketException error) when (error.SocketErrorCode == SocketError.AddressAlreadyInUse)
        {
            throw new AddressInUseException(error.Message, error);
        }
    }

    private sealed class Listener(SimulatedListener port) : IConnectionListener
    {
        public EndPoint EndPoint => port.EndPoint;

        public async ValueTask<ConnectionContext?> AcceptAsync(CancellationToken cancellationToken = default)
        {
            try
            {
                return new SimulatedConnection((SimulatedStream)await port.AcceptAsync(cancellationToken).ConfigureAwait(false));
            }
            catch (SocketException)
            {
                // The port has been closed, or the host has crashed.
                return null;
            }
        }

        public ValueTask UnbindAsync(CancellationToken cancellationToken = default) => DisposeAsync();

        public ValueTask DisposeAsync()
        {
            port.Dispose();
            return default;
        }
    }
}
