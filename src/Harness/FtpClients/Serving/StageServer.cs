using System.Net;
using System.Security.Authentication;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;

namespace Conformance.Harness.FtpClients.Serving;

/// <summary>The FTP server that one run of a client meets. It listens on a free port until it is stopped.</summary>
internal sealed class StageServer : IDisposable
{
    // No client needs more connections than this at once.
    private const int MaxSessions = 50;

    // What a client sent just before it ended is read at once, so this much silence means that nothing more is on its way.
    private static readonly TimeSpan Settling = TimeSpan.FromMilliseconds(300);

    private readonly CancellationTokenSource _stop = new();
    private readonly List<Task> _sessions = [];
    private readonly Venue _venue;
    private readonly ServerPlan _plan;
    private readonly IListener _listener;
    private readonly Task _accepting;

    public StageServer(Venue venue, ServerPlan plan)
    {
        _venue = venue;
        _plan = plan;
        Shelf = new Shelf(plan);
        Visit = new Visit(venue.Clock);
        _listener = venue.Network.Listen(new IPEndPoint(venue.Address, 0));
        _accepting = AcceptAllAsync();
    }

    public IPEndPoint EndPoint => _listener.LocalEndPoint;

    public Shelf Shelf { get; }

    public Visit Visit { get; }

    /// <summary>Lets the sessions read what the client has left behind, and then ends them.</summary>
    /// <param name="limit">How long a session may go on, as one does that reads an upload slowly.</param>
    public async Task StopAsync(TimeSpan limit)
    {
        var start = _venue.Clock.GetTimestamp();
        Task sessions;
        lock (_sessions)
            sessions = Task.WhenAll(_sessions);
        while (!await _venue.Clock.EndsWithinAsync(sessions, Settling, CancellationToken.None))
        {
            if (Visit.Silence >= Settling || _venue.Clock.GetElapsedTime(start) > limit)
                break;
        }

        Cancel();
        await _accepting;
        await Task.WhenAll(_sessions);
    }

    public void Dispose()
    {
        Cancel();
        _listener.Dispose();
        _stop.Dispose();
    }

    // Cancelling asynchronously would leave a simulation's thread.
    private void Cancel() => _stop.Cancel();

    private async Task AcceptAllAsync()
    {
        try
        {
            while (Visit.Sessions < MaxSessions)
            {
                var connection = await _listener.AcceptAsync(_stop.Token);
                Visit.NoteSession();
                if (Visit.Sessions > 1)
                    Visit.Log("#", "the client connects again");
                lock (_sessions)
                    _sessions.Add(ServeAsync(connection, _stop.Token));
            }
        }
        catch (Exception error) when (error is IOException or OperationCanceledException)
        {
            // The run of the client is over.
        }
    }

    private async Task ServeAsync(Connection connection, CancellationToken stop)
    {
        using var line = new ControlLine(connection, _plan, Visit, stop);
        try
        {
            await new ServerSession(line, _venue, _plan, Shelf, Visit, stop).RunAsync();
        }
        catch (AuthenticationException)
        {
            Visit.Log("#", "the TLS handshake fails");
        }
        catch (Exception error) when (error is IOException or OperationCanceledException)
        {
            // Either side has hung up, which the conversation shows.
        }
    }
}
