using System.Net;
using System.Net.Sockets;
using Conformance.Stack.Sockets;

namespace Conformance.Apps.Ftp.Server;

/// <summary>The few passive ports of a server behind NAT, and where clients find them.</summary>
/// <param name="Address">The address at which clients reach them all.</param>
/// <param name="Ports">Each port to listen on, and the port that is forwarded to it.</param>
internal sealed record ForwardedPorts(IPAddress Address, IReadOnlyList<(int Inside, int Outside)> Ports)
{
    /// <summary>Takes the first that is free.</summary>
    public (IListener Listener, IPEndPoint Announced) Listen(INetwork network, IPAddress local)
    {
        foreach (var (inside, outside) in Ports)
        {
            try
            {
                return (network.Listen(new IPEndPoint(local, inside)), new IPEndPoint(Address, outside));
            }
            catch (NetworkException error) when (error.Error == SocketError.AddressAlreadyInUse && inside != Ports[^1].Inside)
            {
                // Another session has it.
            }
        }

        throw new RefusalException(425, "Cannot open a passive port: none is forwarded to this machine.");
    }
}
