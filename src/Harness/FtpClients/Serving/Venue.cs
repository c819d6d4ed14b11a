using System.Net;
using Conformance.Stack.Sockets;

namespace Conformance.Harness.FtpClients.Serving;

/// <summary>Where the server runs: on loopback, or on a host of the simulation.</summary>
/// <param name="Network">Its sockets.</param>
/// <param name="Address">Its address.</param>
/// <param name="OtherNetwork">The sockets of a host that has no part in the session.</param>
/// <param name="OtherAddress">That host's address.</param>
/// <param name="Clock">The real one or the simulation's.</param>
internal sealed record Venue(INetwork Network, IPAddress Address, INetwork OtherNetwork, IPAddress OtherAddress, TimeProvider Clock)
{
    public ServerIdentity Identity { get; } = new(Address, Clock);
}
