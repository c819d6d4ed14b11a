using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Core.Scheduling;
using Conformance.Harness.Tcp.Diagnosing;
using Conformance.Harness.Tcp.Probe;
using Conformance.Harness.Tcp.Services;
using Conformance.Harness.Text;
using Conformance.Stack.Simulation;

namespace Conformance.Harness.Tcp;

/// <summary>
/// Somebody's TCP under judgement. Scenarios first run side by side with short waits, and what goes wrong there is then confirmed.
/// </summary>
[Protocol(TcpSite.Protocol)]
internal sealed class TcpTarget : IRevivableTarget, IOverlappingTarget
{
    /// <summary>Marks a scenario that needs all of a stack's room, or that would disturb others.</summary>
    public const string AloneTag = "@alone";

    // Keeps the SYNs of scenarios that start together from filling a short backlog.
    private static readonly TimeSpan Stagger = TimeSpan.FromMilliseconds(15);

    // After a target has shown strain, it gets this long before each scenario to free the connections of the last.
    private static readonly TimeSpan RestAfterStrain = TimeSpan.FromMilliseconds(250);

    // A crash may take a moment to show, as when a process writes a core file or a timer finds the damage.
    private static readonly TimeSpan DyingTime = TimeSpan.FromSeconds(1);

    private readonly Dictionary<Scenario, Evidence> _evidence = [];
    private readonly KnownFaults _suspected = new();
    private readonly KnownFaults _confirmed = new();
    private readonly TcpSite _site;
    private readonly ServicePlan _plan;
    private readonly Visits _visits;
    private readonly Reachability _reachability;
    private readonly Attempts _attempts;
    private readonly Room _room;
    private TimeSpan _rest;
    private TimeSpan? _lastScenario;

    public TcpTarget(TcpSite site, string name, ServicePlan plan)
    {
        Name = name;
        _site = site;
        _plan = plan;
        _rest = site.Pause;
        _visits = new Visits(site) { Mask = plan.Login.User == FtpLogin.Anonymous.User ? null : new SecretMask(plan.Login.Password) };
        _reachability = new Reachability(_visits);
        _attempts = new Attempts(_visits, _reachability);
        _room = new Room(site.Peer.Simulator);
    }

    /// <summary>The scenarios that can judge somebody's TCP.</summary>
    public static Selection Selection { get; } = new() { Protocols = [TcpSite.Protocol], IsRemote = true };

    public string Name { get; }

    public TimeSpan Timeout => _site.Timeout;

    public bool MayOverlap => _rest == TimeSpan.Zero;

    /// <summary>Several short scenarios fit in the time that a crash may take to show.</summary>
    public int MaxSuspects => 5;

    public int MaxOverlap => Room.Most;

    private TimeProvider Clock => _site.Peer.Simulator.Clock;

    public void SlowDown()
    {
        // Rest does not cure a leak.
        if (!_reachability.IsKnownToLeak && _rest < RestAfterStrain)
            _rest = RestAfterStrain;
    }

    public async Task OpenAsync(CancellationToken cancellation)
    {
        if (await _reachability.FindOutageAsync(_site.Port, cancellation) is { } outage)
            throw new InputException($"{Name}: {outage.Reason}");
        _visits.Services = await new Survey(_visits, _reachability, _plan, cancellation).RunAsync();
    }

    public async Task<bool> AwaitServiceAsync(TimeSpan limit, Func<bool> isHopeless, CancellationToken cancellation)
    {
        var start = Clock.GetTimestamp();
        while (await FindLateOutageAsync(cancellation) is not null)
        {
            if (isHopeless() || Clock.GetElapsedTime(start) >= limit)
                return false;
        }

        return true;
    }

    public async Task<Outage?> FindLateOutageAsync(CancellationToken cancellation)
    {
        if (_lastScenario + DyingTime - _site.Peer.Simulator.Now is { Ticks: > 0 } wait)
            await Clock.DelayAsync(wait, cancellation);
        return await _reachability.FindOutageAsync(_site.Port, cancellation);
    }

    public Task ResumeAsync(CancellationToken cancellation)
    {
        // What a dying stack did wrong is no evidence.
        _evidence.Clear();
        foreach (var service in _visits.Services.All)
            service.Forget();
        return Task.CompletedTask;
    }

    public async Task<Observation> RehearseAsync(Scenario scenario, CancellationToken cancellation)
    {
        var sighting = await AttemptAloneAsync(scenario, isBrief: true, cancellation);
        return await _attempts.FindOutageAsync(sighting, mayConnect: true, cancellation) ?? sighting.Observation;
    }

    public async Task<Observation> ObserveAsync(Scenario scenario, CancellationToken cancellation)
    {
        var evidence = _evidence.Remove(scenario, out var earlier) ? earlier : new Evidence();
        while (true)
        {
            if (evidence.Last is { } last && _confirmed.Explain(last.Observation))
                return last.Observation;
            if (evidence.Conclude() is { } conclusion)
            {
                _confirmed.Add(conclusion);
                return conclusion;
            }

            var sighting = await AttemptAloneAsync(scenario, isBrief: !evidence.NeedsFullWaits, cancellation);
            if (await _attempts.FindOutageAsync(sighting, mayConnect: true, cancellation) is { } outage)
                return outage;
            if (sighting.Trouble is null)
                return sighting.Observation;
            evidence.Add(sighting);
        }
    }

    public async Task<(Observation Observation, Doubt Doubt)> ObserveBesideAsync(
        Scenario scenario,
        Action wentQuiet,
        CancellationToken cancellation
    )
    {
        var earlier = _evidence.GetValueOrDefault(scenario)?.Last?.Observation;
        if (scenario.Phase != Phase.Ordinary || scenario.Tags.Contains(AloneTag) || (earlier is not null && _suspected.Explain(earlier)))
            return (new Observation(scenario), Doubt.NeedsSolitude);
        if (earlier is not null)
            _suspected.Add(earlier);
        var sighting = await AttemptBesideAsync(scenario, isBrief: earlier is null, wentQuiet, cancellation);
        if (sighting is { SawStrain: true, Trouble: not null, Observation.Outage: null })
            sighting = await AttemptBesideAsync(scenario, isBrief: earlier is null, wentQuiet, cancellation);
        // Whether the program is stuck for good can be asked only when the others have left it.
        if (sighting.Observation is { Skipped: FtpControl.NoReply, Outage: null })
            return (sighting.Observation, Doubt.NeedsSolitude);
        if (sighting.Trouble is null || sighting.Observation.Outage is not null)
        {
            _evidence.Remove(scenario);
            return (sighting.Observation, Doubt.None);
        }

        _evidence.TryAdd(scenario, new Evidence());
        _evidence[scenario].Add(sighting);
        return (sighting.Observation, earlier is null && _evidence[scenario].NeedsFullWaits ? Doubt.Waited : Doubt.NeedsSolitude);
    }

    public async Task<IReadOnlyList<string>> CloseAsync()
    {
        var notes = new List<string?>();
        foreach (var service in _visits.Services.All)
        {
            try
            {
                if (_site.WhyGone() is null)
                    notes.Add(await _visits.HousekeepAsync(service.CleanUpAsync, CancellationToken.None));
            }
            catch (Exception error) when (error is ViolationException or SkipException)
            {
                // The note about what is left follows.
            }

            if (service is FtpService { Leftovers: var files } && files.Any())
                notes.Add($"These scratch files may be left on the FTP server: {string.Join(", ", files)}");
        }

        return [.. notes.OfType<string>()];
    }

    private async Task<Sighting> AttemptAloneAsync(Scenario scenario, bool isBrief, CancellationToken cancellation)
    {
        await Clock.DelayAsync(_rest, cancellation);
        var sighting = await _attempts.MakeAsync(scenario, isBrief, isAlone: true, cancellation);
        _lastScenario = _site.Peer.Simulator.Now;
        return sighting;
    }

    private async Task<Sighting> AttemptBesideAsync(Scenario scenario, bool isBrief, Action wentQuiet, CancellationToken cancellation)
    {
        var crowd = await _room.EnterAsync(cancellation);
        Sighting? sighting = null;
        try
        {
            await Clock.DelayAsync(Stagger, cancellation);
            wentQuiet();
            sighting = await _attempts.MakeAsync(scenario, isBrief, isAlone: false, cancellation);
            _lastScenario = _site.Peer.Simulator.Now;
            var outage = await _attempts.FindOutageAsync(sighting, mayConnect: crowd == 1 && _room.Occupants == 1, cancellation);
            return sighting with { Observation = outage ?? sighting.Observation };
        }
        finally
        {
            _room.Leave(crowd, sighting?.SawStrain == true);
        }
    }
}
