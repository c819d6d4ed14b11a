using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Ftp.World;
using Conformance.Stack.Simulation;

namespace Conformance.Harness.Ftp.Diagnosing;

/// <summary>Makes one attempt at a scenario. It starts over while the trouble looks like a small server's passing shortage.</summary>
/// <param name="server">What the run knows.</param>
/// <param name="survey">Makes the first visit to the server, unless that has been done.</param>
internal sealed class AttemptRunner(FtpServerState server, Func<CancellationToken, Task> survey)
{
    // Together longer than the 4 s for which ELKS holds a closed connection.
    private static readonly TimeSpan[] RetryDelays = [TimeSpan.FromSeconds(0.5), TimeSpan.FromSeconds(4)];

    private FtpSite Site => server.Site;

    private ServerKnowledge Knowledge => server.Knowledge;

    public async Task<Sighting> RunAsync(Scenario scenario, Route route, Func<FtpWorld, Task> script, CancellationToken cancellation)
    {
        var start = Site.Clock.GetTimestamp();
        var isCareful = false;
        var retries = 0;
        var hadContact = false;
        while (true)
        {
            using var world = NewWorld(scenario, route, isCareful, cancellation);
            var attempt = world.Attempt;
            var stop = await attempt.CatchAsync(() => script(world));
            // Some servers make room for a second client by dropping the first.
            if (stop is HangUpException && world.HadTwoSessions)
                stop = SessionOpener.OneClientOnly();
            var afterwards = stop is ServerGoneException ? null : await attempt.CatchAsync(() => world.FinishAsync(stop));
            hadContact |= world.Context.HadContact;
            if ((stop as ServerGoneException ?? afterwards as ServerGoneException) is { } gone)
                return new Sighting(Lose(world, gone, hadContact));

            // With --in-place, a second attempt would find the files as the first left them.
            if (world.Context.OutOfStep is not null && !isCareful && !Site.InPlace && !Knowledge.HasUnexplainedReplies)
            {
                isCareful = true;
                continue;
            }

            if (world.Context.OutOfStep is { } extra)
                stop = ReportExtraReply(attempt, extra, stop);
            if (route.Quiet is null && IsWorthWaitingFor(stop, retries))
            {
                await Site.Clock.DelayAsync(RetryDelays[retries++], cancellation);
                continue;
            }

            var observation = Count(attempt.Conclude(stop ?? afterwards), world.Context) with { Answer = world.Answer };
            var subject = world.Context.History.Requests.Where(request => request.Purpose == Purpose.Subject);
            return new Sighting(new Diagnosis(world).Of(observation))
            {
                Waited = Site.Clock.GetElapsedTime(start) >= Site.Timeout && stop is not ViolationException { IsTransient: true },
                SpansSessions = subject.DistinctBy(request => request.Session).Count() > 1,
                SharingSteps = [.. world.SharingSteps],
                AssumedPasswords = world.AssumesPasswords,
                Lapses = [.. world.Context.Lapses.Select(lapse => Describe(attempt, lapse))],
            };
        }
    }

    private static Observation Count(Observation observation, ProbeContext context) =>
        observation with { Connections = context.Connections, Resets = context.Resets };

    private static Violation Describe(Attempt attempt, ViolationException lapse) =>
        new(attempt.Conversation.Clean(lapse.Message)) { Symptom = lapse.Symptom, Effect = Effect.Hang };

    private FtpWorld NewWorld(Scenario scenario, Route route, bool isCareful, CancellationToken cancellation)
    {
        var mask = server.NewMask();
        // Everybody can read the names and texts that the built-in scenarios send.
        foreach (var step in scenario.Tags.Contains("@ftp-server") && FeatureLoader.IsBuiltIn(scenario) ? scenario.Steps : [])
            mask.NotePublic(step.Text.Replace("{password}", "", StringComparison.Ordinal).Split('"', 2).ElementAtOrDefault(1) ?? "");
        var attempt = new Attempt(FtpWorld.Protocol, scenario, Site.Clock, mask, cancellation);
        attempt.Conversation.Account = Site.Url.Account;
        var context = new ProbeContext(Site, Knowledge, attempt.Conversation, attempt.Report)
        {
            ScenarioId = scenario.Id,
            Cancellation = cancellation,
            IsCareful = isCareful,
            IsPatient = scenario.Tags.Contains(Scenario.BasicTag),
            OtherDataCommand = route.DataCommand,
            Quiet = route.Quiet,
        };
        return new FtpWorld(context, server, attempt, () => survey(cancellation)) { Route = route };
    }

    private Observation Lose(FtpWorld world, ServerGoneException gone, bool hadContact)
    {
        var attempt = world.Attempt;
        var reason = attempt.Conversation.Clean(gone.Message);
        // A ban shuts a client out, but on loopback it does not close the port.
        if (
            attempt.Scenario.Phase == Phase.MayBan
            && !Site.HasEnded()
            && !(gone.IsPortClosed && System.Net.IPAddress.IsLoopback(Knowledge.Address))
        )
        {
            Knowledge.HasLockedUsOut = true;
            return attempt.Conclude(null).AsSkipped($"{ServerKnowledge.LockedOut}: {reason}", SkipReason.Unjudged);
        }

        var outage = new Outage(reason)
        {
            IsDead = gone.IsDead,
            HadContact = hadContact,
            Trigger = world.Context.FirstUnanswered is { } verb ? new FtpSymptom(Trouble.HangUp, verb) : null,
            WasInSetUp = world.Context.WasLostInAside,
            Source = "rfc959:4.2",
        };
        if (Knowledge.WasLostInCalibration && !hadContact)
        {
            var last = Knowledge.LastUnanswered;
            outage = outage with
            {
                Reason = last is null ? reason : attempt.Conversation.Clean($"it left {last} unanswered, and then: {reason}"),
                Trigger = last is null ? null : new FtpSymptom(Trouble.HangUp, last.Verb),
                WasInSetUp = true,
            };
        }

        return Count(attempt.Conclude(null), world.Context) with { Outage = outage };
    }

    /// <summary>Even a careful attempt could not tell which command got a reply too many, so nothing else in it can be trusted.</summary>
    private Exception? ReportExtraReply(Attempt attempt, string extra, Exception? stop)
    {
        Knowledge.HasUnexplainedReplies = true;
        attempt.Conversation.IsMuted = false;
        var message = $"there were more final replies than commands, such as \"{extra}\", which puts clients out of step";
        attempt.Report(new Violation(message) { Rule = ReplyRules.OneFinalReply(""), Symptom = FtpSymptom.ExtraReply(extra) });
        return stop is ViolationException ? new SkipException("the server's replies were out of step", SkipReason.Unjudged) : stop;
    }

    private bool IsWorthWaitingFor(Exception? stop, int retries)
    {
        if (stop is not ViolationException { IsTransient: true } violation || Site.InPlace)
            return false;
        var trouble = violation.Symptom ?? new FtpSymptom(Trouble.Other);
        if (Knowledge.LastingTrouble.Contains(trouble))
            return false;
        Knowledge.IsCrowded = true;
        if (retries == RetryDelays.Length)
            Knowledge.LastingTrouble.Add(trouble);
        return retries < RetryDelays.Length;
    }
}
