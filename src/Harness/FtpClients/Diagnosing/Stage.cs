using System.Net;
using System.Text;
using Conformance.Apps.Files;
using Conformance.Harness.Core.Features;
using Conformance.Harness.FtpClients.Launching;
using Conformance.Harness.FtpClients.Serving;
using Conformance.Stack.Simulation;

namespace Conformance.Harness.FtpClients.Diagnosing;

/// <summary>Runs a client once against a server that follows a plan, and ends it if it hangs.</summary>
internal sealed class Stage(Venue venue, IClient client)
{
    /// <summary>In a name that the server lists, it stands for the directory above the client's own.</summary>
    public const string OutsideMark = "{outside}";

    // A client that keeps talking is ended too, after this many timeouts.
    private const int TimeoutsInAll = 8;
    private const int LooksPerTimeout = 20;

    public IClient Client => client;

    public Venue Venue => venue;

    /// <param name="plan">The server's part.</param>
    /// <param name="assignment">The client's part.</param>
    /// <param name="patience">How long the client may do nothing.</param>
    /// <param name="cancellation">Fires when the user stops the run.</param>
    /// <exception cref="SkipException">The client cannot be asked for this.</exception>
    public async Task<Performance> PerformAsync(ServerPlan plan, Assignment assignment, TimeSpan patience, CancellationToken cancellation)
    {
        using var place = client.NewWorkplace();
        Prepare(plan, assignment, place);
        using var server = new StageServer(venue, plan);
        var login = new NetworkCredential(plan.User, plan.Password);
        var request = new Request(assignment.Errand, server.EndPoint, login, assignment.Path, place)
        {
            Scheme = assignment.Route.Scheme,
            UsesTlsCommand = assignment.Route.UsesTlsCommand,
            MeetsTls = plan.Security != Security.None,
        };
        if (client.WhyNot(request) is { } reason)
            throw new SkipException(reason);
        var start = venue.Clock.GetTimestamp();
        var limit = plan.Delays.Values.Aggregate(TimeoutsInAll * patience, (sum, delay) => sum + delay);
        var ending = await RunAsync(request, server.Visit, patience, limit, cancellation);
        var duration = venue.Clock.GetElapsedTime(start);
        await server.StopAsync(patience);
        return new Performance(assignment, ending, server.Visit, server.Shelf)
        {
            LocalFiles = place.FilesBelow(Workplace.Directory).ToDictionary(path => path, path => place.Read(path) ?? []),
            Escaped = place.Escaped,
            Duration = duration,
            Patience = patience,
        };
    }

    private void Prepare(ServerPlan plan, Assignment assignment, Workplace place)
    {
        plan.Security = assignment.Route.Security;
        plan.Credentials = plan.Security == Security.None ? null : venue.Identity.Of(plan.Certificate);
        plan.SubjectVerbs = assignment.Errand switch
        {
            Errand.Put => ["STOR", "APPE"],
            Errand.List => ["LIST", "NLST", "MLSD"],
            _ => ["RETR"],
        };
        for (var index = 0; index < plan.ListedNames.Count; index++)
            plan.ListedNames[index] = plan.ListedNames[index].Replace(OutsideMark, place.NativePath("/outer"), StringComparison.Ordinal);
        // A command may name the authority's file even where there is no TLS.
        place.Files.WriteAll(Workplace.Authority, Encoding.ASCII.GetBytes(venue.Identity.Root));
        if (assignment.LocalFile is { } content)
            place.Files.WriteAll(assignment.LocalPath, content);
    }

    private async Task<Ending> RunAsync(Request request, Visit visit, TimeSpan patience, TimeSpan limit, CancellationToken cancellation)
    {
        using var stop = new CancellationTokenSource();
        var start = venue.Clock.GetTimestamp();
        var running = client.RunAsync(request, stop.Token);
        try
        {
            while (!await venue.Clock.EndsWithinAsync(running, patience / LooksPerTimeout, cancellation))
            {
                if (visit.Silence > patience || venue.Clock.GetElapsedTime(start) > limit)
                    break;
            }
        }
        finally
        {
            Stop(stop);
            await ((Task)running).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
        }

        return await running;
    }

    // Cancelling asynchronously would leave a simulation's thread.
    private static void Stop(CancellationTokenSource source) => source.Cancel();
}
