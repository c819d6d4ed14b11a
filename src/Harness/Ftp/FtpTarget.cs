using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.Calibrating;
using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Ftp.Transcripts;
using Conformance.Harness.Ftp.World;
using Conformance.Harness.Text;
using Conformance.Stack.Simulation;

namespace Conformance.Harness.Ftp;

/// <summary>An FTP server under judgement. A scenario is tried again when its trouble may not be the server's fault.</summary>
[Protocol(FtpWorld.Protocol)]
internal sealed class FtpTarget(FtpSite site) : ITarget, IDisposable
{
    // Together longer than the 4 s for which ELKS holds a closed connection.
    private static readonly TimeSpan[] RetryDelays = [TimeSpan.FromSeconds(0.5), TimeSpan.FromSeconds(4)];

    private readonly ServerKnowledge _knowledge = new();
    private readonly Scratch _scratch = new(site);
    private readonly SemaphoreSlim _oneAtATime = new(1);
    private bool _isSurveyed;

    /// <summary>The scenarios that can judge somebody's FTP server.</summary>
    public static Selection Selection { get; } = new() { Protocols = [FtpWorld.Protocol], IsRemote = true };

    public string Name => site.Url.ToString();

    /// <summary>Called before the first connection, which the in-process target uses to start our ftpd.</summary>
    public Action? BeforeFirstContact { get; init; }

    /// <summary>What further classes of steps can ask for.</summary>
    public IReadOnlyList<object> Services { get; init; } = [];

    /// <summary>Whether scenarios are run from several threads.</summary>
    public bool IsParallel { get; init; }

    public ReplayOptions Replay { get; init; } = new();

    private string? Secret => site.Url.IsAnonymous && site.Url.Password is null ? null : site.Password;

    public async Task OpenAsync(CancellationToken cancellation)
    {
        if (_isSurveyed)
            return;
        BeforeFirstContact?.Invoke();
        await Unrecorded(context => new Survey(context, _scratch).RunAsync(), cancellation);
        _isSurveyed = true;
    }

    /// <summary>Runs code in place of a scenario's steps, with the same scratch directory, retries and cleaning up.</summary>
    public async Task<Observation> ObserveAsync(Scenario scenario, Func<FtpWorld, Task> script, CancellationToken cancellation)
    {
        await PauseAsync(cancellation);
        return await AttemptAsync(scenario, cancellation, script);
    }

    public async Task<Observation> ObserveAsync(Scenario scenario, CancellationToken cancellation)
    {
        await PauseAsync(cancellation);
        var hadContact = false;
        if (!IsParallel || !_knowledge.IsCrowded)
        {
            var observation = await AttemptAsync(scenario, cancellation);
            // Beside other sessions a server can stumble over a race of its own, which is no verdict on this scenario.
            if (
                IsParallel
                && !_knowledge.IsCrowded
                && observation.Outage is null
                && (observation.SetUpFailure is not null || observation.StoppedBy is not null)
            )
            {
                observation = await AttemptAsync(scenario, cancellation);
            }
            // Trouble on a crowded server may be our own doing, so it counts only if it happens again alone.
            if (!IsParallel || !_knowledge.IsCrowded || observation is { Violations: [], Skipped: null, SetUpFailure: null, Outage: null })
                return observation;
            hadContact = observation.Outage?.HadContact == true;
        }

        await _oneAtATime.WaitAsync(cancellation);
        try
        {
            var observation = await AttemptAsync(scenario, cancellation);
            return hadContact && observation.Outage is { } gone ? observation with { Outage = gone with { HadContact = true } } : observation;
        }
        finally
        {
            _oneAtATime.Release();
        }
    }

    public async Task<IReadOnlyList<string>> CloseAsync()
    {
        var notes = new List<string>();
        if (_isSurveyed && !site.ReadOnly && _scratch.Unwritable is not null)
            notes.Add("This account cannot write, so the scenarios that need a file were skipped.");
        // The second try is for an upload that Ctrl-C cut off and the server was still finishing.
        if (_scratch.IsUsed && await RemoveScratchAsync() is not null && await RemoveScratchAsync() is { } problem)
            notes.Add($"Could not remove {_scratch.Directory ?? _scratch.Abandoned ?? $"{_scratch.Prefix}*"} from the server: {problem}");
        notes.AddRange(_knowledge.Notes);
        return notes;
    }

    public void Dispose() => _oneAtATime.Dispose();

    private Task PauseAsync(CancellationToken cancellation) =>
        site.Pause > TimeSpan.Zero ? site.Clock.DelayAsync(site.Pause, cancellation) : Task.CompletedTask;

    private async Task<Observation> AttemptAsync(Scenario scenario, CancellationToken cancellation, Func<FtpWorld, Task>? script = null)
    {
        var isCareful = false;
        var retries = 0;
        var hadContact = false;
        while (true)
        {
            var attempt = new Attempt(FtpWorld.Protocol, scenario, site.Clock, Secret, cancellation);
            attempt.Conversation.Account = site.Url.Account;
            var context = new ProbeContext(site, _knowledge, attempt.Conversation, attempt.Report)
            {
                ScenarioId = scenario.Id,
                Cancellation = cancellation,
                IsCareful = isCareful,
            };
            using var world = new FtpWorld(context, _scratch, attempt, () => OpenAsync(cancellation));
            var stop = await attempt.CatchAsync(() => script?.Invoke(world) ?? StepRunner.RunAsync(attempt, [world, Replay, .. Services]));
            // Some servers make room for a second client by dropping the first.
            if (stop is HangUpException hangUp && world.HadTwoSessions)
                stop = hangUp.AsSetUp();
            var afterwards = stop is ServerGoneException ? null : await attempt.CatchAsync(() => world.FinishAsync(stop));
            hadContact |= context.HadContact;
            if ((stop as ServerGoneException ?? afterwards as ServerGoneException) is { } gone)
            {
                var outage = new Outage(attempt.Conversation.Clean(gone.Message))
                {
                    IsDead = gone.IsDead,
                    HadContact = hadContact,
                    Source = "rfc959:4.2",
                };
                return attempt.Conclude(null) with { Outage = outage };
            }

            // With --in-place, a second attempt would find the files as the first left them.
            if (context.OutOfStep is { } extra)
            {
                if (!isCareful && !site.InPlace && !_knowledge.HasUnexplainedReplies)
                {
                    isCareful = true;
                    continue;
                }

                _knowledge.HasUnexplainedReplies = true;
                attempt.Conversation.IsMuted = false;
                attempt.Report(
                    new Violation($"there were more final replies than commands, such as \"{extra}\", which puts clients out of step")
                    {
                        Rule = ReplyRules.OneFinalReply(""),
                    }
                );
                stop = stop is ViolationException ? new SkipException("the server's replies were out of step") : stop;
            }

            var trouble = (stop as ViolationException)?.Symptom ?? new FtpSymptom(Trouble.Other);
            if (stop is ViolationException { IsTransient: true } && !site.InPlace && !_knowledge.LastingTrouble.Contains(trouble))
            {
                _knowledge.IsCrowded = true;
                if (retries < RetryDelays.Length)
                {
                    await site.Clock.DelayAsync(RetryDelays[retries++], cancellation);
                    continue;
                }

                _knowledge.LastingTrouble.Add(trouble);
            }

            var observation = attempt.Conclude(stop ?? afterwards) with { Answer = world.Answer };
            if (!world.PlainTransferCorrupts || stop is Mismatch || observation.StoppedBy is not { } violation)
                return observation;
            return observation with { Violations = [violation with { Symptom = new FtpSymptom(Trouble.Corruption) }, .. observation.Violations.Skip(1)] };
        }
    }

    private async Task<string?> RemoveScratchAsync()
    {
        string? problem = null;
        await Unrecorded(
            async context =>
            {
                try
                {
                    using var probe = await new SessionOpener(context).OpenAsync(Opening.LoggedIn(site));
                    problem = await new Cleaner(probe, _scratch).RemoveAllAsync() ? null : "the server refused";
                    await probe.QuitAsync();
                }
                catch (Exception error) when (error is ServerGoneException or ViolationException or SkipException)
                {
                    problem = context.Conversation.Clean(error.Message);
                }
            },
            CancellationToken.None
        );
        return problem;
    }

    /// <summary>Housekeeping outside any scenario. It is done again, carefully, if extra replies put it out of step.</summary>
    private async Task Unrecorded(Func<ProbeContext, Task> work, CancellationToken cancellation)
    {
        foreach (var careful in (bool[])[false, true])
        {
            var conversation = new Conversation(Secret) { IsMuted = true, Account = site.Url.Account };
            var context = new ProbeContext(site, _knowledge, conversation, _ => { })
            {
                Cancellation = cancellation,
                IsCareful = careful,
            };
            try
            {
                await work(context);
            }
            catch (InputException) when (!careful && context.OutOfStep is not null)
            {
                continue;
            }

            if (context.OutOfStep is null)
                return;
        }
    }
}
