using System.Net;
using System.Net.Sockets;
using Conformance.Stack.Sockets;

namespace Conformance.Drivers.Links;

/// <summary>A host of a <see cref="SimulatedNetwork"/>. Each stream that it returns is a <see cref="SimulatedStream"/>.</summary>
/// <remarks>
/// Inside <see cref="SimulatedNetwork.RunAsync"/>, a failure to connect, listen or accept is a <see cref="SocketException"/>, as with real
/// sockets. Inside <see cref="SimulatedNetwork.Run"/> it is an <see cref="IOException"/>.
/// </remarks>
public sealed class SimulatedHost
{
    internal SimulatedHost(GatedNetwork sockets, TimeProvider clock) => (Sockets, Clock) = (sockets, clock);

    /// <summary>Its IPv4 address.</summary>
    public IPAddress Address => Sockets.Stack.Address;

    internal GatedNetwork Sockets { get; }

    internal TimeProvider Clock { get; }

    /// <summary>Listens on a TCP port, or on a free one if <paramref name="port"/> is zero.</summary>
    public SimulatedListener Listen(int port)
    {
        try
        {
            return new SimulatedListener(Sockets.Listen(new IPEndPoint(IPAddress.Any, port)), Sockets.Gate);
        }
        catch (NetworkException error) when (Sockets.Gate.IsShared)
        {
            throw new SocketException((int)error.Error);
        }
    }

    /// <summary>Opens a UDP port, or a free one if <paramref name="port"/> is zero.</summary>
    public SimulatedUdpSocket BindUdp(int port) => new(Sockets, new IPEndPoint(Address, port));

    // The two differ in their first parameter, so no call can be ambiguous.
#pragma warning disable RS0026, RS0027
    /// <summary>Opens a TCP connection. Disposing the stream closes it once all that was written has been sent.</summary>
    public async Task<Stream> ConnectAsync(IPEndPoint remote, CancellationToken cancellation = default)
    {
        try
        {
            return new SimulatedStream(await Sockets.ConnectAsync(remote, null, cancellation).ConfigureAwait(false), Sockets.Gate);
        }
        catch (NetworkException error) when (Sockets.Gate.IsShared)
        {
            throw new SocketException((int)error.Error);
        }
    }

    /// <summary>Opens a TCP connection to a host that is given by its name or its address.</summary>
    public async Task<SimulatedStream> ConnectAsync(string host, int port, CancellationToken cancellation = default)
    {
        try
        {
            var addresses = await Sockets.ResolveAsync(host, cancellation).ConfigureAwait(false);
            return (SimulatedStream)await ConnectAsync(new IPEndPoint(addresses[0], port), cancellation).ConfigureAwait(false);
        }
        catch (NetworkException error) when (Sockets.Gate.IsShared)
        {
            throw new SocketException((int)error.Error);
        }
    }
#pragma warning restore RS0026, RS0027

    /// <summary>Makes a handler for an <see cref="HttpClient"/> on this host. It needs <see cref="SimulatedNetwork.RunAsync"/>.</summary>
    public SocketsHttpHandler CreateHttpHandler() =>
        new()
        {
            UseProxy = false,
            ConnectCallback = async (context, cancellation) =>
                await ConnectAsync(context.DnsEndPoint.Host, context.DnsEndPoint.Port, cancellation).ConfigureAwait(false),
        };

    /// <summary>Loses power. All its sockets fail, its peers are told nothing, and it is deaf until <see cref="Restart"/>.</summary>
    public void Crash() => Sockets.Crash();

    /// <summary>Comes back with no sockets, so it answers the segments of its old connections with resets.</summary>
    public void Restart() => Sockets.Restart();
}
