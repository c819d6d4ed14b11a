using System.Net;
using System.Net.Sockets;
using Conformance.Stack.Sockets;

namespace Conformance.Drivers.Links;

/// <summary>A listening TCP port of a <see cref="SimulatedHost"/>.</summary>
public sealed class SimulatedListener : IDisposable
{
    private readonly IListener _listener;
    private readonly SimulationGate _gate;

    internal SimulatedListener(IListener listener, SimulationGate gate) => (_listener, _gate) = (listener, gate);

    /// <summary>Where to connect to.</summary>
    public IPEndPoint EndPoint => _listener.LocalEndPoint;

    /// <summary>Waits for the next connection, which is a <see cref="SimulatedStream"/>.</summary>
    public async Task<Stream> AcceptAsync(CancellationToken cancellation = default)
    {
        try
        {
            return new SimulatedStream(await _listener.AcceptAsync(cancellation).ConfigureAwait(false), _gate);
        }
        catch (NetworkException error) when (_gate.IsShared)
        {
            throw new SocketException((int)error.Error);
        }
    }

    /// <summary>Stops listening, and resets the connections that were not accepted.</summary>
    public void Dispose() => _listener.Dispose();
}
