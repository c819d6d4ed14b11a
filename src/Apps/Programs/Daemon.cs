using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;

namespace Conformance.Apps.Programs;

/// <summary>The accept loop of a server.</summary>
internal static class Daemon
{
    private static readonly TimeSpan AcceptRetry = TimeSpan.FromMilliseconds(20);

    /// <summary>
    /// Serves until cancelled, then waits for the sessions to clean up. It owns the listener. <paramref name="serve"/> gets each
    /// connection and the number of others that are being served.
    /// </summary>
    public static async Task ServeAsync(
        IListener listener,
        TimeProvider clock,
        Func<Connection, int, Task> serve,
        CancellationToken cancellation
    )
    {
        var sessions = new List<Task>();
        using (listener)
        {
            while (await AcceptAsync(listener, clock, cancellation) is { } connection)
            {
                sessions.RemoveAll(session => session.IsCompleted);
                sessions.Add(serve(connection, sessions.Count));
            }
        }

        await Task.WhenAll(sessions);
    }

    private static async Task<Connection?> AcceptAsync(IListener listener, TimeProvider clock, CancellationToken cancellation)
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
                await clock.DelayAsync(AcceptRetry, CancellationToken.None);
            }
        }
    }
}
