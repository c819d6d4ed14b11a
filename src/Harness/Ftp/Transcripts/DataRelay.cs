using System.Net;
using Conformance.Harness.Ftp.Probe;
using Conformance.Stack.Sockets;

namespace Conformance.Harness.Ftp.Transcripts;

/// <summary>One data connection through the recorder: it waits for one side, calls the other, and keeps a copy of what passes.</summary>
internal sealed class DataRelay : IDisposable
{
    private readonly IListener _listener;
    private readonly CancellationTokenSource _stop = new();
    private readonly Func<int, bool> _mayKeep;
    private MemoryStream? _copy = new();
    private bool _serverHasEnded;

    /// <summary><paramref name="mayKeep"/> says whether there is room for so many more bytes.</summary>
    public DataRelay(INetwork network, IPAddress own, IPAddress caller, IPEndPoint callee, bool clientCalls, Func<int, bool> mayKeep)
    {
        _listener = network.Listen(new IPEndPoint(own, 0));
        _mayKeep = mayKeep;
        Done = RunAsync(network, caller, callee, clientCalls);
    }

    public IPEndPoint EndPoint => _listener.LocalEndPoint;

    public Task Done { get; }

    /// <summary>The bytes that have passed, or null if they were too many to keep.</summary>
    public byte[]? Data
    {
        get
        {
            lock (_stop)
                return _copy?.ToArray();
        }
    }

    /// <summary>The client went away while the server was still sending.</summary>
    public bool ClientLeftEarly { get; private set; }

    public void Dispose()
    {
        _stop.Cancel();
        _listener.Dispose();
    }

    private async Task RunAsync(INetwork network, IPAddress caller, IPEndPoint callee, bool clientCalls)
    {
        try
        {
            using var incoming = await AcceptAsync(caller);
            using var outgoing = await network.ConnectAsync(callee, null, _stop.Token);
            var client = clientCalls ? incoming : outgoing;
            var server = clientCalls ? outgoing : incoming;
            await Task.WhenAll(PumpAsync(server, client, fromServer: true), PumpAsync(client, server, fromServer: false));
        }
        catch (Exception error) when (error is IOException or OperationCanceledException)
        {
            // The two ends see the failure for themselves, and the replies record it.
        }
    }

    private async Task<Connection> AcceptAsync(IPAddress caller)
    {
        using var listener = _listener;
        while (true)
        {
            var connection = await listener.AcceptAsync(_stop.Token);
            if (DataChannel.IsSameHost(connection.RemoteEndPoint.Address, caller))
                return connection;
            connection.Abort();
        }
    }

    private async Task PumpAsync(Connection from, Connection to, bool fromServer)
    {
        var buffer = new byte[64 * 1024];
        try
        {
            while (await from.ReadAsync(buffer, _stop.Token) is > 0 and var count)
            {
                lock (_stop)
                {
                    if (!_mayKeep(count))
                        _copy = null;
                    _copy?.Write(buffer, 0, count);
                }

                await to.WriteAsync(buffer.AsMemory(0, count), _stop.Token);
            }

            _serverHasEnded |= fromServer;
            to.ShutdownSend();
        }
        catch (IOException)
        {
            // Both ends are reset, so that each sees the failure as it would without the recorder.
            ClientLeftEarly |= !_serverHasEnded;
            from.Abort();
            to.Abort();
        }
    }
}
