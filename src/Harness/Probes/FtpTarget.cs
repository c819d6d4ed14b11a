using Conformance.Harness.Running;
using Conformance.Harness.Steps;
using Conformance.Harness.Text;
using Conformance.Stack.Simulation;

namespace Conformance.Harness.Probes;

/// <summary>An FTP server under judgement. A scenario is tried again when its trouble may not be the server's fault.</summary>
internal sealed class FtpTarget(FtpSite site) : ITarget, IDisposable
{
    // Together longer than the 4 s for which ELKS holds a closed connection.
    private static readonly TimeSpan[] RetryDelays = [TimeSpan.FromSeconds(0.5), TimeSpan.FromSeconds(4)];

    private readonly ServerKnowledge _knowledge = new();
    private readonly Scratch _scratch = new(site);
    private readonly SemaphoreSlim _oneAtATime = new(1);
    private bool _isSurveyed;

    public string Name => site.Url.ToString();

    /// <summary>The simulation that the server is in, if the scenarios may change it.</summary>
    public Testbed? Testbed { get; init; }

    /// <summary>Whether scenarios are run from several threads.</summary>
    public bool IsParallel { get; init; }

    public Transcripts.ReplayOptions Replay { get; init; } = new();

    private string? Secret => site.Url.IsAnonymous && site.Url.Password is null ? null : site.Password;

    public async Task OpenAsync(CancellationToken cancellation)
    {
        if (_isSurveyed)
            return;
        Testbed?.Start();
        await Unrecorded(context => new Survey(context, _scratch).RunAsync(), cancellation);
        _isSurveyed = true;
    }

    /// <summary>Runs code in place of a scenario's steps, with the same scratch directory, retries and cleaning up.</summary>
    public async Task<Outcome> RunAsync(Scenario scenario, Func<FtpLab, Task> script, CancellationToken cancellation)
    {
        await PauseAsync(cancellation);
        return await JudgeAsync(scenario, cancellation, script);
    }

    public async Task<Outcome> RunAsync(Scenario scenario, CancellationToken cancellation)
    {
        await PauseAsync(cancellation);
        var hadContact = false;
        if (!IsParallel || !_knowledge.IsCrowded)
        {
            var outcome = await JudgeAsync(scenario, cancellation);
            // Beside other sessions a server can stumble over a race of its own, which is no verdict on this scenario.
            if (
                IsParallel
                && !_knowledge.IsCrowded
                && outcome.Gone is null
                && (outcome.FailedInSetUp || outcome.Findings.Any(finding => finding.Stopped))
            )
            {
                outcome = await JudgeAsync(scenario, cancellation);
            }
            // Trouble on a crowded server may be our own doing, so it counts only if it happens again alone.
            if (!IsParallel || !_knowledge.IsCrowded || outcome is { Findings: [], Skipped: null, Gone: null })
                return outcome;
            hadContact = outcome.Gone?.HadContact == true;
        }

        await _oneAtATime.WaitAsync(cancellation);
        try
        {
            var outcome = await JudgeAsync(scenario, cancellation);
            return hadContact && outcome.Gone is { } gone ? outcome with { Gone = gone with { HadContact = true } } : outcome;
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
        return notes;
    }

    public void Dispose() => _oneAtATime.Dispose();

    private Task PauseAsync(CancellationToken cancellation) =>
        site.Pause > TimeSpan.Zero ? site.Clock.DelayAsync(site.Pause, cancellation) : Task.CompletedTask;

    private async Task<Outcome> JudgeAsync(Scenario scenario, CancellationToken cancellation, Func<FtpLab, Task>? script = null)
    {
        var (careful, retries, hadContact) = (false, 0, false);
        var unexplained = ReplyRules.OneFinalReply("");
        while (true)
        {
            var trial = new Trial(scenario, site.Clock, Secret, cancellation);
            var context = new ProbeContext(site, _knowledge, trial.Conversation, trial.Report)
            {
                ScenarioId = scenario.Id,
                Cancellation = cancellation,
                IsCareful = careful,
            };
            using var lab = new FtpLab(context, _scratch, trial, () => OpenAsync(cancellation));
            var stop = await StopOf(
                () => script?.Invoke(lab) ?? StepRuntime.RunAsync(trial, Testbed is null ? [lab, Replay] : [lab, Replay, Testbed]),
                cancellation
            );
            var afterwards = stop is ServerGoneException ? null : await StopOf(() => lab.FinishAsync(stop), cancellation);
            hadContact |= context.HadContact;
            if ((stop as ServerGoneException ?? afterwards as ServerGoneException) is { } gone)
            {
                return trial.Conclude(null) with
                {
                    Gone = new Disappearance(trial.Conversation.Clean(gone.Message), gone.IsDead, hadContact),
                };
            }

            // In place, a second attempt would find the files as the first left them.
            if (context.OutOfStep is { } spare)
            {
                if (!careful && !site.InPlace && !_knowledge.Knows(unexplained.Id))
                {
                    careful = true;
                    continue;
                }

                _knowledge.Learn(unexplained.Id);
                trial.Conversation.IsMuted = false;
                trial.Report(
                    new Finding($"there were more final replies than commands, such as \"{spare}\", which puts clients out of step")
                    {
                        Rule = unexplained,
                    }
                );
                stop = stop is ViolationException ? new SkipException("the server's replies were out of step") : stop;
            }

            if (
                stop is ViolationException { IsTransient: true } violation
                && !site.InPlace
                && $"lasting {violation.Symptom}" is var lasting
                && !_knowledge.Knows(lasting)
            )
            {
                _knowledge.IsCrowded = true;
                if (retries < RetryDelays.Length)
                {
                    await site.Clock.DelayAsync(RetryDelays[retries++], cancellation);
                    continue;
                }

                _knowledge.Learn(lasting);
            }

            return trial.Conclude(stop ?? afterwards) with
            {
                Answer = lab.Answer,
            };
        }
    }

    private static async Task<Exception?> StopOf(Func<Task> work, CancellationToken cancellation)
    {
        try
        {
            await work();
            return null;
        }
        catch (Exception stop)
        {
            cancellation.ThrowIfCancellationRequested();
            return stop;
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
                    using var probe = await new Dialer(context).OpenAsync(Opening.LoggedIn(site));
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

    /// <summary>Housekeeping outside any scenario. It is done again, carefully, if spare replies put it out of step.</summary>
    private async Task Unrecorded(Func<ProbeContext, Task> work, CancellationToken cancellation)
    {
        foreach (var careful in (bool[])[false, true])
        {
            var context = new ProbeContext(site, _knowledge, new Conversation(Secret) { IsMuted = true }, _ => { })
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
