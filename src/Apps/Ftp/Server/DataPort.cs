using System.Net;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;

namespace Conformance.Apps.Ftp.Server;

/// <summary>Where a session's next data connection comes from. Each PASV or PORT serves one transfer.</summary>
internal sealed class DataPort(Host host, FtpServerOptions options, Connection control)
{
    private IListener? _listener;
    private IPEndPoint? _target;
    private long? _lastTransferEnd;

    public bool IsSet => _listener is not null || _target is not null;

    public string Description =>
        _listener is not null ? $"listening on {_listener.LocalEndPoint}"
        : _target is not null ? $"to {_target}"
        : "none";

    private ForwardedPorts? Forwarded => control.RemoteEndPoint.Address.Equals(control.LocalEndPoint.Address) ? null : options.Forwarded;

    public bool Allows(IPAddress other) =>
        options.ServerToServer || other.GetAddressBytes().SequenceEqual(control.RemoteEndPoint.Address.GetAddressBytes());

    /// <summary>Behind NAT the client names its own address, and is reached by the one that it came from.</summary>
    public IPEndPoint Translate(IPEndPoint target) =>
        target.Address.Equals(Forwarded?.Address) ? new IPEndPoint(control.RemoteEndPoint.Address, target.Port) : target;

    /// <summary>Returns where the client is to connect.</summary>
    public IPEndPoint Listen()
    {
        Clear();
        try
        {
            if (Forwarded is { } ports)
            {
                (_listener, var announced) = ports.Listen(host.Network, control.LocalEndPoint.Address);
                return announced;
            }
            _listener = host.Network.Listen(new IPEndPoint(control.LocalEndPoint.Address, 0));
            return _listener.LocalEndPoint;
        }
        catch (NetworkException error)
        {
            throw new RefusalException(425, $"Cannot open a passive port: {error.Message}.");
        }
    }

    public void ConnectTo(IPEndPoint target)
    {
        Clear();
        _target = target;
    }

    /// <summary>Waits out what is left of the pause between transfers.</summary>
    public Task PauseAsync(TimeSpan delay, CancellationToken cancellation) =>
        _lastTransferEnd is { } end && delay - host.Clock.GetElapsedTime(end) is var left && left > TimeSpan.Zero
            ? host.Clock.DelayAsync(left, cancellation)
            : Task.CompletedTask;

    public void TransferEnded() => _lastTransferEnd = host.Clock.GetTimestamp();

    public async Task<Connection> OpenAsync(CancellationToken cancellation)
    {
        using var deadline = new Deadline(host.Clock, options.ConnectTimeout, cancellation);
        try
        {
            if (_target is { } target)
            {
                var sameFamily = target.AddressFamily == control.LocalEndPoint.AddressFamily;
                return await host.Network.ConnectAsync(
                    target,
                    sameFamily ? new IPEndPoint(control.LocalEndPoint.Address, 0) : null,
                    deadline.Token
                );
            }

            while (true)
            {
                // A stranger who guessed the port gets nothing, and the real client can still connect (RFC 2577 section 8).
                var connection = await _listener!.AcceptAsync(deadline.Token);
                if (Allows(connection.RemoteEndPoint.Address))
                    return connection;
                connection.Abort();
            }
        }
        catch (Exception error) when (error is NetworkException || deadline.Expired)
        {
            throw new RefusalException(425, $"Cannot open the data connection: {(deadline.Expired ? "timed out" : error.Message)}.");
        }
        finally
        {
            Clear();
        }
    }

    public void Clear()
    {
        _listener?.Dispose();
        (_listener, _target) = (null, null);
    }
}
