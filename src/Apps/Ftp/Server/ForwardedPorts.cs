using System.Net;
using System.Net.Sockets;
using Conformance.Stack.Sockets;

namespace Conformance.Apps.Ftp.Server;

/// <summary>The few passive ports of a server behind NAT, and where clients find them.</summary>
/// <param name="First">The first port to listen on.</param>
/// <param name="Count">How many there are.</param>
/// <param name="Outside">What the first is forwarded from.</param>
internal sealed record ForwardedPorts(int First, int Count, IPEndPoint Outside)
{
    /// <summary>The ports that qemu.sh forwards.</summary>
    public static ForwardedPorts Qemu { get; } = new(49821, 9, new IPEndPoint(IPAddress.Loopback, 8041));

    /// <summary>Takes the first that is free.</summary>
    public (IListener Listener, IPEndPoint Announced) Listen(INetwork network, IPAddress address)
    {
        for (var i = 0; ; i++)
        {
            try
            {
                return (network.Listen(new IPEndPoint(address, First + i)), new IPEndPoint(Outside.Address, Outside.Port + i));
            }
            catch (NetworkException error) when (error.Error == SocketError.AddressAlreadyInUse && i + 1 < Count)
            {
                // Another session has it.
            }
        }
    }
}
