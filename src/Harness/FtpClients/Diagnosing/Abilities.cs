using Conformance.Harness.Core.Features;
using Conformance.Harness.FtpClients.Launching;
using Conformance.Harness.FtpClients.Serving;
using Conformance.Harness.Text;

namespace Conformance.Harness.FtpClients.Diagnosing;

/// <summary>What a client does and can do, learned from plain downloads. Each question is asked once, when it is first needed.</summary>
internal sealed class Abilities(Stage stage, TimeSpan timeout, CancellationToken cancellation)
{
    private const string Name = "sample.dat";

    // A program may take long to start, the first time above all.
    private static readonly TimeSpan FirstStart = TimeSpan.FromSeconds(20);

    private static readonly byte[] Sample = [.. "Every client can fetch this."u8];

    private readonly Lock _lock = new();
    private Task<Route?>? _explicit;
    private Task<Route?>? _implicit;
    private Task<bool>? _isActive;
    private Task<Landing>? _resumeLanding;

    /// <summary>How the client is run where a scenario says nothing about TLS. It has TLS if the client will not do without.</summary>
    public Route Usual { get; private set; } = Route.Plain;

    public Landing Landing { get; private set; }

    /// <summary>How long the client may be silent, with room for starting it.</summary>
    public TimeSpan Patience { get; private set; } = timeout;

    /// <summary>Why no way of using TLS has worked.</summary>
    public string WhyNoTls { get; private set; } = "the client does not use TLS; if it can, give --tls-get";

    /// <exception cref="InputException">The client does not reach the server at all.</exception>
    public async Task LearnAsync()
    {
        var first = await TryAsync(Route.Plain, Patience + FirstStart);
        if (first.Visit.Sessions == 0)
            throw new InputException($"the client did not connect to our server: {first.Account}. The command was: {first.Ending.Command}");
        var startsWithTls = first.Visit.Saw(Sight.UnexpectedTls) is not null;
        if (!first.Visit.Reached("RETR") && (startsWithTls || first.Visit.Reached("AUTH")))
        {
            Usual = new Route(startsWithTls ? Security.Implicit : Security.Explicit, "ftp");
            first = await TryAsync(Usual, Patience);
        }

        Landing = LandingOf(first) ?? Landing.GivenFile;
        if (first.Ending.Status is not null)
            Patience += first.Duration < FirstStart ? first.Duration : FirstStart;
    }

    /// <summary>Null if the client cannot be made to use that kind of TLS.</summary>
    public Task<Route?> RouteAsync(Security security)
    {
        lock (_lock)
            return security == Security.Explicit ? _explicit ??= FindRouteAsync(security) : _implicit ??= FindRouteAsync(security);
    }

    /// <summary>Whether it uses active mode, at least when the server has no other.</summary>
    public Task<bool> IsActiveAsync()
    {
        lock (_lock)
            return _isActive ??= TryActiveAsync();
    }

    /// <summary>The command that resumes may keep its file elsewhere than the one that downloads.</summary>
    public Task<Landing> ResumeLandingAsync()
    {
        lock (_lock)
            return _resumeLanding ??= FindResumeLandingAsync();
    }

    private static Landing? LandingOf(Performance performance)
    {
        if (performance.LocalFiles.ContainsKey(Workplace.File))
            return Landing.GivenFile;
        if (performance.LocalFiles.ContainsKey($"{Workplace.Directory}/{Name}"))
            return Landing.SameName;
        return performance.Ending.Output.SequenceEqual(Sample) ? Landing.Output : null;
    }

    private async Task<Landing> FindResumeLandingAsync() => LandingOf(await TryAsync(Usual, Patience, errand: Errand.ResumeGet)) ?? Landing;

    private async Task<bool> TryActiveAsync()
    {
        var visit = (await TryAsync(Usual, Patience, plan => plan.Knows = verb => verb is not ("PASV" or "EPSV"))).Visit;
        return visit.Reached("PORT") || visit.Reached("EPRT");
    }

    private async Task<bool> StartsWithTlsAsync(Route route) =>
        (await TryAsync(route with { Security = Security.None }, Patience)).Visit.Saw(Sight.UnexpectedTls) is not null;

    private async Task<Route?> FindRouteAsync(Security security)
    {
        if (Usual.Security != Security.None)
            return Usual.Security == security ? Usual : null;
        Route[] routes = security == Security.Explicit
            ? [new(security, "ftp", UsesTlsCommand: true), new(security, "ftpes"), new(security, "ftps"), new(security, "ftp")]
            : [new(security, "ftps")];
        // Against a server that waits for a handshake, a client that waits for a greeting would cost a timeout.
        if (security == Security.Implicit && !await StartsWithTlsAsync(routes[0]))
            return null;
        foreach (var route in routes.Where(route => !route.UsesTlsCommand || stage.Client.HasTlsCommand))
        {
            var performance = await TryAsync(route, Patience);
            if (performance.Visit.Saw(Sight.ProtectedControl) is not null)
                return route;
            if (performance.Visit.Reached("AUTH") || security == Security.Implicit)
                WhyNoTls = $"the client starts TLS but gives up, as if it did not trust {{cacert}}: {performance.Account}";
        }

        return null;
    }

    /// <exception cref="SkipException">The client has no command for the errand.</exception>
    private Task<Performance> TryAsync(Route route, TimeSpan patience, Action<ServerPlan>? change = null, Errand errand = Errand.Get)
    {
        var plan = new ServerPlan { Files = { [$"/{Name}"] = Sample } };
        change?.Invoke(plan);
        return stage.PerformAsync(plan, new Assignment(errand, Name) { Route = route }, patience, cancellation);
    }
}
