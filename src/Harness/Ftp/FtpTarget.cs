using System.Collections.Concurrent;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Core.Scheduling;
using Conformance.Harness.Ftp.Calibrating;
using Conformance.Harness.Ftp.Diagnosing;
using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Ftp.Transcripts;
using Conformance.Harness.Ftp.World;
using Conformance.Stack.Simulation;

namespace Conformance.Harness.Ftp;

/// <summary>An FTP server under judgement. It is surveyed and calibrated first, and every violation is confirmed.</summary>
[Protocol(FtpWorld.Protocol)]
internal sealed class FtpTarget : IRevivableTarget, IOverlappingTarget, IDescribedTarget, IDisposable
{
    // Shorter than the 40 ms for which a delayed ACK holds up many servers' second reply, so that those waits overlap too.
    private static readonly TimeSpan ShortQuiet = TimeSpan.FromMilliseconds(25);

    // With this many scenarios under way, only one that is really stuck makes room for another.
    private const int ManyScenarios = 4;
    private static readonly TimeSpan LongQuiet = TimeSpan.FromMilliseconds(400);

    // A server that dies while it is calibrated gets one more chance.
    private const int MaxCalibrations = 2;

    private readonly ConcurrentDictionary<Scenario, Sighting> _firstSightings = new();
    private readonly FtpServerState _server;
    private readonly Housekeeper _housekeeper;
    private readonly AttemptRunner _attempts;
    private readonly Lapses _lapses = new();
    private readonly SemaphoreSlim _oneAtATime = new(1);
    private readonly List<string> _notes = [];
    private bool _isSurveyed;
    private bool _isCalibrated;
    private bool _isCleanedUp;
    private int _calibrations;
    private int _running;
    private int _started;

    public FtpTarget(FtpSite site)
    {
        _server = new FtpServerState(site);
        _housekeeper = new Housekeeper(_server);
        _attempts = new AttemptRunner(_server, SurveyAsync);
    }

    /// <summary>The scenarios that can judge somebody's FTP server.</summary>
    public static Selection Selection { get; } = new() { Protocols = [FtpWorld.Protocol], IsRemote = true };

    public string Name => Site.Url.ToString();

    /// <summary>Called before the first connection, which the in-process target uses to start our ftpd.</summary>
    public Action? BeforeFirstContact { get; init; }

    /// <summary>What further classes of steps can ask for.</summary>
    public IReadOnlyList<object> Services { get; init; } = [];

    /// <summary>Whether scenarios are run from several threads.</summary>
    public bool IsParallel
    {
        get => _lapses.IsParallel;
        init => _lapses.IsParallel = value;
    }

    /// <summary>Without it there is no calibration and each scenario gets one attempt, as a transcript does when it is replayed.</summary>
    public bool Diagnoses { get; init; } = true;

    public ReplayOptions Replay { get; init; } = new();

    /// <summary>Which instruments work, once the target has been opened.</summary>
    public Calibration Calibration => _server.Calibration;

    /// <summary>Scenarios may be asked to overlap, so the calibration has to find out whether they can.</summary>
    public bool WantsOverlap { get; init; }

    /// <summary>The token of an earlier run whose scratch directory may still be there.</summary>
    public string? EarlierLeftover { get; init; }

    public TimeSpan Timeout => Site.Timeout;

    public bool MayOverlap => Calibration.KeepsSessionsApart && !_server.Knowledge.HasTurnedUsAway;

    public string? Greeting => _server.Knowledge.Greeting;

    public string? Leftover { get; private set; }

    private FtpSite Site => _server.Site;

    public async Task OpenAsync(CancellationToken cancellation)
    {
        await SurveyAsync(cancellation);
        Leftover = _server.Scratch.IsUsed ? Site.Token : null;
        if (EarlierLeftover is { } token && !Site.ReadOnly && await _housekeeper.RemoveLeftoverAsync(token, cancellation) is { } note)
            _notes.Add(note);
        await CalibrateAsync(cancellation);
    }

    public Task<bool> AwaitServiceAsync(TimeSpan limit, Func<bool> isHopeless, CancellationToken cancellation) =>
        _housekeeper.AwaitServiceAsync(limit, isHopeless, isKnown: _isSurveyed, cancellation);

    public async Task ResumeAsync(CancellationToken cancellation)
    {
        _firstSightings.Clear();
        _server.Knowledge.ForgetHangs();
        if (_isCleanedUp)
            return;
        var dataCommand = _server.Knowledge.DataCommand;
        _server.Scratch.Doubt();
        await _housekeeper.SurveyAsync(cancellation);
        _server.Knowledge.DataCommand = dataCommand;
    }

    public async Task<Observation> RehearseAsync(Scenario scenario, CancellationToken cancellation) =>
        (await AttemptAsync(scenario, Route.Usual, RunStepsAsync, cancellation)).Observation;

    public void SlowDown() => _server.Knowledge.NoteTurnedAway();

    public async Task<(Observation Observation, Doubt Doubt)> ObserveBesideAsync(
        Scenario scenario,
        Action wentQuiet,
        CancellationToken cancellation
    )
    {
        var number = Interlocked.Increment(ref _started);
        var others = Interlocked.Increment(ref _running) - 1;
        var quiet = new QuietSignal(others < ManyScenarios ? ShortQuiet : LongQuiet, wentQuiet);
        try
        {
            if (_firstSightings.TryRemove(scenario, out var waited))
            {
                var confirmed = await ConfirmAsync(scenario, waited, quiet, cancellation);
                return (confirmed, MayOverlap || confirmed.IsClean ? Doubt.None : Doubt.NeedsSolitude);
            }

            var first = await AttemptAsync(scenario, new Route { Quiet = quiet }, RunStepsAsync, cancellation);
            var wasAlone = others == 0 && _started == number;
            // What passes from one session to another may have come from any. A hang is confirmed beside other hangs all the same.
            var hasHung = first.Waited && !first.Observation.IsClean;
            var isDisturbed = !wasAlone && ((first.SpansSessions && !hasHung) || !MayOverlap);
            if (first.Observation.IsClean && !isDisturbed)
                return (await ConfirmAsync(scenario, first, quiet, cancellation), Doubt.None);
            // A violation that others may have caused is not even a first sighting, unless it would cost a timeout to see it anew.
            var isWorthKeeping = !isDisturbed && (first.Waited || (wasAlone && first.Evidence?.Seen.Code is not (421 or 425)));
            if (isWorthKeeping && first.Observation.Outage is null)
                _firstSightings[scenario] = first;
            return (first.Observation, isWorthKeeping && first.Waited ? Doubt.Waited : Doubt.NeedsSolitude);
        }
        finally
        {
            Interlocked.Decrement(ref _running);
        }
    }

    /// <summary>Runs code in place of a scenario's steps, once, with the same scratch directory and cleaning up.</summary>
    public async Task<Observation> ObserveAsync(Scenario scenario, Func<FtpWorld, Task> script, CancellationToken cancellation) =>
        (await AttemptAsync(scenario, Route.Usual, script, cancellation)).Observation;

    public async Task<Observation> ObserveAsync(Scenario scenario, CancellationToken cancellation)
    {
        if (scenario.Phase != Phase.Ordinary && _isSurveyed)
            await CleanUpAsync();
        if (_server.Knowledge.HasLockedUsOut)
            return new Observation(scenario).AsSkipped(ServerKnowledge.LockedOut, SkipReason.Unjudged);
        var hadContact = false;
        if (!IsParallel || !_server.Knowledge.IsCrowded)
        {
            var observation = await ObserveAndConfirmAsync(scenario, cancellation);
            // Trouble on a crowded server may be our own doing, so it counts only if it happens again alone.
            if (!IsParallel || !_server.Knowledge.IsCrowded || observation is { IsClean: true, Skipped: null })
                return observation;
            hadContact = observation.Outage?.HadContact == true;
        }

        await _oneAtATime.WaitAsync(cancellation);
        try
        {
            var observation = await ObserveAndConfirmAsync(scenario, cancellation);
            return hadContact && observation.Outage is { } gone
                ? observation with { Outage = gone with { HadContact = true } }
                : observation;
        }
        finally
        {
            _oneAtATime.Release();
        }
    }

    public async Task<IReadOnlyList<string>> CloseAsync()
    {
        await CleanUpAsync();
        if (_server.Knowledge.HasLockedUsOut)
            _notes.Add("The server stopped letting us in after the wrong logins at the end of the run. If it bans nobody, it has crashed.");
        return [.. _notes, .. _server.Knowledge.Notes, .. _lapses.Notes];
    }

    public void Dispose() => _oneAtATime.Dispose();

    private async Task SurveyAsync(CancellationToken cancellation)
    {
        if (_isSurveyed)
            return;
        BeforeFirstContact?.Invoke();
        await _housekeeper.SurveyAsync(cancellation);
        _isSurveyed = true;
    }

    private async Task CalibrateAsync(CancellationToken cancellation)
    {
        _isCalibrated = !Diagnoses || await _housekeeper.CalibrateAsync(WantsOverlap, cancellation) || ++_calibrations == MaxCalibrations;
    }

    private async Task CleanUpAsync()
    {
        if (_isCleanedUp)
            return;
        _isCleanedUp = true;
        if (await _housekeeper.CleanUpAsync() is { } note)
            _notes.Add(note);
        else
            Leftover = null;
    }

    private Task RunStepsAsync(FtpWorld world) => StepRunner.RunAsync(world.Attempt, [world, Replay, .. Services]);

    private async Task<Observation> ObserveAndConfirmAsync(Scenario scenario, CancellationToken cancellation)
    {
        if (!_firstSightings.TryRemove(scenario, out var first))
            first = await AttemptAsync(scenario, Route.Usual, RunStepsAsync, cancellation);
        return await ConfirmAsync(scenario, first, null, cancellation);
    }

    private async Task<Observation> ConfirmAsync(Scenario scenario, Sighting first, QuietSignal? quiet, CancellationToken cancellation)
    {
        Task<Sighting> AttemptOnAsync(Route route) => AttemptAsync(scenario, route with { Quiet = quiet }, RunStepsAsync, cancellation);
        if (!Diagnoses || !_isSurveyed || first.Observation is { Error: not null } or { Outage: not null })
            return first.Observation;
        // In process each scenario has a new server, which is calibrated only when there is something to explain.
        if (!_isCalibrated && !first.Observation.IsClean)
        {
            await CalibrateAsync(cancellation);
            first = await AttemptOnAsync(Route.Usual);
        }

        var isAccused = first.Observation.Violations.Any(violation => violation.Rule is null);
        if (isAccused && first.AssumedPasswords && await _housekeeper.AcceptsAnyLoginAsync(cancellation))
            return first.Observation.AsSkipped(ServerKnowledge.OpenByDesign, SkipReason.NotApplicable);
        return await new Confirmation(_server, _lapses, AttemptOnAsync).ConfirmAsync(first);
    }

    private async Task<Sighting> AttemptAsync(Scenario scenario, Route route, Func<FtpWorld, Task> script, CancellationToken cancellation)
    {
        if (Site.Pause > TimeSpan.Zero)
            await Site.Clock.DelayAsync(Site.Pause, cancellation);
        return await _attempts.RunAsync(scenario, route, script, cancellation);
    }
}
