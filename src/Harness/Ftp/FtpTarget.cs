using Conformance.Harness.Ftp.Diagnosing;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.Calibrating;
using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Ftp.Transcripts;
using Conformance.Harness.Ftp.World;
using Conformance.Stack.Simulation;

namespace Conformance.Harness.Ftp;

/// <summary>An FTP server under judgement. It is surveyed and calibrated first, and every violation is confirmed.</summary>
[Protocol(FtpWorld.Protocol)]
internal sealed class FtpTarget : ITarget, IDisposable
{
    private readonly FtpServerState _server;
    private readonly Housekeeper _housekeeper;
    private readonly AttemptRunner _attempts;
    private readonly Lapses _lapses = new();
    private readonly SemaphoreSlim _oneAtATime = new(1);
    private readonly List<string> _notes = [];
    private bool _isSurveyed;
    private bool _isCalibrated;
    private bool _isCleanedUp;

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

    private FtpSite Site => _server.Site;

    public async Task OpenAsync(CancellationToken cancellation)
    {
        await SurveyAsync(cancellation);
        await CalibrateAsync(cancellation);
    }

    /// <summary>Runs code in place of a scenario's steps, once, with the same scratch directory and cleaning up.</summary>
    public async Task<Observation> ObserveAsync(Scenario scenario, Func<FtpWorld, Task> script, CancellationToken cancellation) =>
        (await AttemptAsync(scenario, Route.Usual, script, cancellation)).Observation;

    public async Task<Observation> ObserveAsync(Scenario scenario, CancellationToken cancellation)
    {
        if (scenario.RunsLast && _isSurveyed)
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
            return hadContact && observation.Outage is { } gone ? observation with { Outage = gone with { HadContact = true } } : observation;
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
        _isCalibrated = true;
        if (Diagnoses)
            await _housekeeper.CalibrateAsync(cancellation);
    }

    private async Task CleanUpAsync()
    {
        if (_isCleanedUp)
            return;
        _isCleanedUp = true;
        if (await _housekeeper.CleanUpAsync() is { } note)
            _notes.Add(note);
    }

    private async Task<Observation> ObserveAndConfirmAsync(Scenario scenario, CancellationToken cancellation)
    {
        Task<Sighting> AttemptOnAsync(Route route) =>
            AttemptAsync(scenario, route, world => StepRunner.RunAsync(world.Attempt, [world, Replay, .. Services]), cancellation);
        var first = await AttemptOnAsync(Route.Usual);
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
