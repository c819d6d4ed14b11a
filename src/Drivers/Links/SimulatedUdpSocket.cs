using System.Net;
using System.Net.Sockets;
using Conformance.Stack.Sockets;
using Conformance.Stack.Udp;

namespace Conformance.Drivers.Links;

/// <summary>A UDP port of a <see cref="SimulatedHost"/>. It holds 64 datagrams, and fails with a <see cref="SocketException"/>.</summary>
public sealed class SimulatedUdpSocket : IDisposable
{
    private readonly GatedNetwork _host;
    private readonly UdpSocket _socket;
    private readonly Turnstile _receivers;
    private bool _isDisposed;

    internal SimulatedUdpSocket(GatedNetwork host, IPEndPoint local)
    {
        _host = host;
        _socket = Perform(() => host.Stack.Udp.Bind((ushort)local.Port));
        _receivers = new Turnstile(host.Simulator, "a second receive waits for the first");
        EndPoint = new IPEndPoint(local.Address, _socket.Port);
    }

    /// <summary>Where to send to.</summary>
    public IPEndPoint EndPoint { get; }

    /// <summary>Sends a datagram, which never has to wait.</summary>
    public void Send(ReadOnlyMemory<byte> datagram, IPEndPoint destination)
    {
        ObjectDisposedException.ThrowIf(_isDisposed, this);
        ArgumentNullException.ThrowIfNull(destination);
        if (destination.AddressFamily != AddressFamily.InterNetwork)
            throw new SocketException((int)SocketError.AddressFamilyNotSupported);
        Perform(() =>
        {
            _socket.Send(destination, datagram.Span);
            return true;
        });
    }

    /// <summary>Waits for a datagram. It fails once for each ICMP error, as when something was sent to a closed port.</summary>
    public async Task<UdpReceiveResult> ReceiveAsync(CancellationToken cancellation = default)
    {
        ObjectDisposedException.ThrowIf(_isDisposed, this);
        try
        {
            var receiving = _host.Gate.EnterAsync(inside => _receivers.PassAsync(_socket.ReceiveAsync, inside), cancellation);
            var (from, data) = await receiving.ConfigureAwait(false);
            return new UdpReceiveResult(data, from);
        }
        catch (NetworkException error)
        {
            throw new SocketException((int)error.Error);
        }
    }

    /// <summary>Closes the port.</summary>
    public void Dispose()
    {
        _isDisposed = true;
        _host.Gate.Enter(_socket.Dispose);
    }

    private T Perform<T>(Func<T> work)
    {
        try
        {
            return _host.Gate.Enter(() =>
            {
                _host.RequireUp();
                return work();
            });
        }
        catch (NetworkException error)
        {
            throw new SocketException((int)error.Error);
        }
    }
}
