using System.Net;
using System.Net.Sockets;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;
using Conformance.Stack.Wire;

namespace Conformance.Stack.Udp;

/// <summary>An open UDP port. Datagrams that its program does not read in time are dropped.</summary>
internal sealed class UdpSocket(Simulator simulator, UdpLayer layer, ushort port) : IDisposable
{
    public const int MaxQueued = 64;

    private readonly Queue<(IPEndPoint From, byte[] Data)> _received = new();
    private readonly Signal _arrival = new(simulator, () => $"UDP port {port} waits for a datagram");
    private SocketError? _error;
    private bool _disposed;

    public ushort Port => port;

    public void Send(IPEndPoint destination, ReadOnlySpan<byte> data) =>
        layer.Send(new UdpHeader(port, (ushort)destination.Port), Ipv4Address.From(destination.Address), data);

    /// <exception cref="NetworkException">Once for each ICMP error about something that this port sent.</exception>
    public async ValueTask<(IPEndPoint From, byte[] Data)> ReceiveAsync(CancellationToken cancellation)
    {
        while (_received.Count == 0 && _error is null && !_disposed)
            await _arrival.WaitAsync(cancellation);
        if (_received.TryDequeue(out var datagram))
            return datagram;
        (var error, _error) = (_error ?? SocketError.OperationAborted, null);
        throw new NetworkException(error);
    }

    public bool TryQueue(Ipv4Address source, ushort sourcePort, ReadOnlySpan<byte> data)
    {
        if (_received.Count == MaxQueued)
            return false;
        _received.Enqueue((new IPEndPoint(source.ToIPAddress(), sourcePort), data.ToArray()));
        _arrival.Set();
        return true;
    }

    public void Fail(SocketError error)
    {
        _error = error;
        _arrival.Set();
    }

    public void Dispose()
    {
        if (!_disposed)
            layer.Unbind(port);
        _disposed = true;
        _arrival.Set();
    }
}
