using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;

namespace Conformance.Apps.Ftp.Server;

/// <summary>ftpd: accepts control connections and gives each a session.</summary>
internal sealed class FtpServer(Host host, FtpServerOptions options, CommandTable? commands = null)
{
    private static readonly TimeSpan AcceptRetry = TimeSpan.FromMilliseconds(20);

    /// <summary>Serves until cancelled, then waits for the sessions to clean up. It owns the listener.</summary>
    public async Task ServeAsync(IListener listener, CancellationToken cancellation)
    {
        var sessions = new List<Task>();
        using (listener)
        {
            while (await AcceptAsync(listener, cancellation) is { } connection)
            {
                sessions.RemoveAll(session => session.IsCompleted);
                sessions.Add(RunSessionAsync(connection, admitted: sessions.Count < options.MaxConnections, cancellation));
            }
        }

        await Task.WhenAll(sessions);
    }

    private async Task<Connection?> AcceptAsync(IListener listener, CancellationToken cancellation)
    {
        while (true)
        {
            try
            {
                return await listener.AcceptAsync(cancellation);
            }
            catch (Exception) when (cancellation.IsCancellationRequested)
            {
                return null;
            }
            catch (NetworkException)
            {
                // A client that gave up, or no descriptor free for the moment.
                await host.Clock.DelayAsync(AcceptRetry, CancellationToken.None);
            }
        }
    }

    private async Task RunSessionAsync(Connection connection, bool admitted, CancellationToken cancellation)
    {
        using var session = new FtpSession(host, options, commands ?? CommandTable.Standard, connection, cancellation);
        try
        {
            await (admitted ? session.RunAsync() : session.TurnAwayAsync());
        }
        catch (Exception error) when (ControlChannel.IsConnectionFailure(error))
        {
            // The client has gone, or the server is stopping.
        }
        catch (Exception error)
        {
            options.OnInternalError?.Invoke(error);
        }
    }
}
