using Conformance.Apps.Programs;
using Conformance.Stack.Sockets;

namespace Conformance.Apps.Ftp.Server;

/// <summary>ftpd: accepts control connections and gives each a session.</summary>
internal sealed class FtpServer(Host host, FtpServerOptions options, CommandTable? commands = null)
{
    /// <summary>Serves until cancelled, then waits for the sessions to clean up. It owns the listener.</summary>
    public Task ServeAsync(IListener listener, CancellationToken cancellation) =>
        Daemon.ServeAsync(
            listener,
            host.Clock,
            (connection, others) => RunSessionAsync(connection, admitted: others < options.MaxConnections, cancellation),
            cancellation
        );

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
