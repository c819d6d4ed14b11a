using System.Net;
using System.Net.Sockets;
using System.Text.RegularExpressions;
using Conformance.Apps.Programs;
using Conformance.Stack.Sockets;

namespace Conformance.Apps.Ftp.Client;

/// <summary>One use of a data connection. It has succeeded only when <see cref="FinishAsync"/> returns.</summary>
internal sealed partial class DataTransfer : IDisposable
{
    private readonly FtpClient _client;
    private IListener? _listener;
    private PeerConnection? _data;
    private ServerReply? _final;
    private bool _isClosed;

    private DataTransfer(FtpClient client) => _client = client;

    public PeerConnection Data => _data!;

    /// <summary>Where in the file it starts: zero if the server cannot restart.</summary>
    public long Offset { get; private set; }

    private IPAddress Server => _client.Control.Connection.RemoteEndPoint.Address;

    public static async Task<DataTransfer> StartAsync(
        FtpClient client,
        string command,
        long offset,
        string failure,
        CancellationToken cancellation
    )
    {
        var transfer = new DataTransfer(client);
        try
        {
            await (client.IsPassive ? transfer.ConnectAsync(cancellation) : transfer.ListenAsync(cancellation));
            transfer.Offset = offset > 0 && (await client.SendAsync($"REST {offset}", cancellation)).WantsMore ? offset : 0;
            await client.WriteAsync(command, cancellation);
            var reply = await client.ReplyAsync(cancellation);
            if (!reply.IsPreliminary && !reply.IsSuccess)
                throw new RefusalException(failure, reply);
            transfer._final = reply.IsSuccess ? reply : null;
            transfer._data ??= await transfer.AcceptAsync(cancellation);
            return transfer;
        }
        catch
        {
            transfer.Dispose();
            throw;
        }
    }

    /// <summary>Closes the data connection and requires the server to confirm the transfer.</summary>
    public async Task FinishAsync(CancellationToken cancellation)
    {
        // After Ctrl-C an upload's input may have ended early, and a close would pass that off as the whole.
        cancellation.ThrowIfCancellationRequested();
        _isClosed = true;
        Data.Dispose();
        if (await FinalReplyAsync(cancellation) is { IsSuccess: false } reply)
            throw new RefusalException("Transfer failed", reply);
    }

    public async Task<ServerReply> FinalReplyAsync(CancellationToken cancellation) =>
        _final ??= await _client.FinalReplyAsync(cancellation);

    /// <summary>A server that cannot go on cuts the connection, and its reply then says more than the socket's error.</summary>
    public async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellation)
    {
        try
        {
            return await Data.ReadAsync(buffer, cancellation);
        }
        catch (NetworkException error) when (error.Error != SocketError.TimedOut)
        {
            await FinishAsync(cancellation);
            throw;
        }
    }

    /// <inheritdoc cref="ReadAsync"/>
    public async ValueTask WriteAsync(ReadOnlyMemory<byte> bytes, CancellationToken cancellation)
    {
        try
        {
            await Data.WriteAsync(bytes, cancellation);
        }
        catch (NetworkException error) when (error.Error != SocketError.TimedOut)
        {
            await FinishAsync(cancellation);
            throw;
        }
    }

    /// <summary>An unfinished transfer is reset, because a server takes a plain close for the end of an upload.</summary>
    public void Dispose()
    {
        _listener?.Dispose();
        if (!_isClosed)
            _data?.Connection.Abort();
        _isClosed = true;
    }

    private static int? PortOf(Match match) =>
        match.Success && DataAddress.TryParseNumber(match.Groups["port"].Value, out var port) && port > 0 ? port : null;

    private async Task ConnectAsync(CancellationToken cancellation)
    {
        int? port = null;
        if (_client.TriesEpsv && await _client.SendAsync("EPSV", cancellation) is { IsSuccess: true } extended)
            port = PortOf(ExtendedPort().Match(string.Join('\n', extended.Lines)));
        if (port is null)
        {
            _client.TriesEpsv = Server.AddressFamily != AddressFamily.InterNetwork;
            var reply = await _client.SendAsync("PASV", cancellation);
            port = reply.IsSuccess ? DataAddress.Parse(HostPort().Match(string.Join('\n', reply.Lines)).Value)?.Port : null;
            if (port is null or 0)
                throw new RefusalException("Passive mode refused", reply);
        }
        // Never the address in the reply: behind NAT it is wrong, and from a hostile server it is somebody else's.
        _data = await PeerConnection.OpenAsync(_client.Host, new IPEndPoint(Server, port.Value), _client.Timeout, cancellation);
    }

    private async Task ListenAsync(CancellationToken cancellation)
    {
        _listener = _client.Host.Network.Listen(new IPEndPoint(_client.Control.Connection.LocalEndPoint.Address, 0));
        var own = _listener.LocalEndPoint;
        var extended = $"EPRT |{DataAddress.ProtocolOf(own.Address)}|{new IPAddress(own.Address.GetAddressBytes())}|{own.Port}|";
        await _client.RequireAsync(
            own.AddressFamily == AddressFamily.InterNetwork ? $"PORT {DataAddress.Format(own)}" : extended,
            "Active mode refused",
            cancellation
        );
    }

    private async Task<PeerConnection> AcceptAsync(CancellationToken cancellation)
    {
        async ValueTask<Connection> FromServerAsync(CancellationToken token)
        {
            while (true)
            {
                var connection = await _listener!.AcceptAsync(token);
                if (connection.RemoteEndPoint.Address.Equals(Server))
                    return connection;
                connection.Abort();
            }
        }

        using (_listener)
        {
            return new PeerConnection(
                await PeerConnection.TimedAsync(_client.Host.Clock, _client.Timeout, FromServerAsync, cancellation),
                _client.Host.Clock,
                _client.Timeout
            );
        }
    }

    [GeneratedRegex(@"\(([!-~])\1\1(?<port>[0-9]{1,5})\1\)")]
    private static partial Regex ExtendedPort();

    [GeneratedRegex("(?<![0-9])[0-9]{1,3}(, *[0-9]{1,3}){5}(?![0-9])")]
    private static partial Regex HostPort();
}
