using Conformance.Apps.Text;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Tcp.Probe;
using Conformance.Harness.Tcp.Services;

namespace Conformance.Harness.Tcp.Diagnosing;

/// <summary>Runs a scenario once, and tells what the stack did from what its program did.</summary>
internal sealed class Attempts(Visits visits, Reachability reachability)
{
    private readonly HashSet<Scenario> _needEcho = [];
    private TimeSpan? _lastStart;

    private TcpSite Site => visits.Site;

    public async Task<Sighting> MakeAsync(Scenario scenario, bool isBrief, bool isAlone, CancellationToken cancellation)
    {
        var neededEcho = _needEcho.Contains(scenario);
        var start = Site.Peer.Simulator.Now;
        var seemedAlive = Site.WhyGone() is null && (_lastStart is null || Site.Peer.LastDatagram >= _lastStart);
        _lastStart = start;
        var (observation, client) = await visits.MakeAsync(scenario, isBrief, RunStepsAsync, cancellation);
        if (!neededEcho && _needEcho.Contains(scenario))
            return await MakeAsync(scenario, isBrief, isAlone, cancellation);
        var sighting = new Sighting(observation with { Connections = client.Connections, Resets = client.Resets }, client.Probe.Now - start)
        {
            WasCutShort = client.Probe.WasCutShort,
            WasAlone = isAlone,
            LastOddity = client.Probe.LastOddity,
            HadContact = client.Connections > 0 || client.Probe.LastOddity is not null,
            SeemedAlive = seemedAlive,
            Trigger = client.Probe.SymptomOf(Lapse.Death),
        };
        return sighting with { SawStrain = client.SawStrain || sighting.Trouble?.Symptom is TcpSymptom { IsPlainRefusal: true } };
    }

    /// <summary>The sighting's observation with an outage, if the stack has stopped serving. Otherwise null.</summary>
    /// <param name="sighting">The attempt that has just ended.</param>
    /// <param name="mayConnect">False while other scenarios may be using all of the stack's room.</param>
    /// <param name="cancellation">Fires when the user stops the run, or the link fails.</param>
    public async Task<Observation?> FindOutageAsync(Sighting sighting, bool mayConnect, CancellationToken cancellation)
    {
        if (sighting.Trouble is null && Site.WhyGone() is null)
            return mayConnect ? await FindStuckProgramAsync(sighting.Observation, cancellation) : null;
        // The question's own datagrams must not count.
        var lastSign = Site.Peer.LastDatagram ?? TimeSpan.Zero;
        Outage? outage;
        // With a leak, a stack that is full stays so, and asking beside other scenarios costs at worst a needless restart.
        mayConnect |= reachability.IsKnownToLeak && sighting.Lapse == Lapse.NoSynAck;
        try
        {
            outage = await (mayConnect ? reachability.FindOutageAsync(Site.Port, cancellation) : reachability.FindDeathAsync(cancellation));
        }
        catch (OperationCanceledException) when (Site.WhyGone() is not null)
        {
            outage = await reachability.FindDeathAsync(CancellationToken.None);
        }

        if (outage is null)
            return null;
        var isSuspect = sighting.Trigger.Oddities.Count > 0 || (sighting.HadContact && Site.WhyGone() is not null);
        outage = outage with
        {
            HadContact = sighting.HadContact || sighting.SeemedAlive,
            Suspicion = SuspicionOf(sighting, lastSign),
            Trigger = sighting.WasAlone && !outage.IsWorn && isSuspect ? sighting.Trigger : null,
        };
        if (sighting.Lapse != Lapse.Leak)
            return sighting.Observation with { Outage = outage };
        reachability.IsKnownToLeak = true;
        outage = outage with { Reason = $"{sighting.Trouble!.Message}; {outage.Reason}", Trigger = sighting.Trouble.Symptom };
        return sighting.Observation with { Outage = outage };
    }

    /// <summary>A small machine can run out of processes while its stack is well. That is nobody's finding, but a restart cures it.</summary>
    private async Task<Observation?> FindStuckProgramAsync(Observation observation, CancellationToken cancellation)
    {
        if (!Site.CanRestart || observation.Skipped != FtpControl.NoReply)
            return null;
        var port = visits.Services.All.First(service => service.Kind == ServiceKind.Ftp).Port;
        return await reachability.GreetsAsync(port, cancellation)
            ? null
            : observation with { Outage = new Outage("the stack answers, but its FTP server no longer greets") };
    }

    /// <summary>The likeliest killer sent something odd when the stack gave its last sign of life.</summary>
    private static double SuspicionOf(Sighting sighting, TimeSpan lastSign)
    {
        if (sighting.LastOddity is { } odd)
            return 1 / (1 + (odd - lastSign).Duration().TotalSeconds);
        return sighting.HadContact ? 0 : -1;
    }

    /// <summary>A program may close or abort whenever it likes, and what follows from that is not the stack's doing.</summary>
    private static bool IsProgramsDoing(Client client) =>
        client.Probe.Flows.Any(flow =>
            client.Services.On(flow.StackPort) is { MayHangUp: true, Habits: var habits }
            && (
                (flow.ProgramClosed && !client.ExpectsClosing)
                || (flow.WasReset && habits is { HangsUpAtOnce: true, HangsUpPolitely: false })
                || (flow.WasReset && flow.IsOpen && !client.ExpectsClosing && flow.SentFin && habits.AbortsAfterUs)
                || (flow.WasReset && flow.IsOpen && habits.HangsUpOnData && client.Sessions.Count == 0 && flow.Sent.Next != flow.Origin + 1)
            )
        );

    /// <summary>
    /// A program that writes large blocks may find that none fits, as with lwIP and a small MSS. Then the silence is not the stack's
    /// doing, and an echo service has to show what the stack can do.
    /// </summary>
    private static bool MayNotHaveWritten(Observation observation, Client client) =>
        (observation.StoppedBy ?? observation.SetUpFailure)?.Symptom is TcpSymptom { Lapse: Lapse.NothingSent }
        && client.Sessions is [{ IsEcho: false, Endpoint.Flow.LargestPayload: 0 }]
        && client.HasAskedToSend
        && client.Services.All.Any(service => service.Kind == ServiceKind.Echo);

    /// <summary>The harm comes from what happened. A transfer that stalls or is reset loses nothing unnoticed.</summary>
    private static Effect EffectOf(Violation violation, Harm? stated) =>
        (violation.Symptom as TcpSymptom)?.Lapse switch
        {
            Lapse.WrongBytes => Effect.WrongData,
            Lapse.NoAck or Lapse.NoAnswer or Lapse.NothingSent or Lapse.NotResent or Lapse.StuckWindow when stated == Harm.DataLoss =>
                Effect.Hang,
            Lapse.NoSynAck or Lapse.Reset or Lapse.WrongAnswer when stated == Harm.DataLoss => Effect.NothingLost,
            Lapse.NoSynAck or Lapse.NoReset or Lapse.WrongAnswer when stated == Harm.Security => Effect.NothingLost,
            _ => Effect.Unknown,
        };

    private static Observation Diagnose(Observation observation, Client client)
    {
        if (observation.StoppedBy is not { } stop)
            return observation;
        var lapse = (stop.Symptom as TcpSymptom)?.Lapse;
        var rules = observation.Violations.Where(violation => !violation.Stopped);
        if (lapse != Lapse.Accepted && IsProgramsDoing(client))
        {
            return observation.AsSkipped("the program behind the port closed the connection", SkipReason.Unjudged) with
            {
                Violations = [.. rules],
            };
        }

        // After these two, the stack and the script no longer agree on what has been sent, so what follows shows nothing more.
        var isOutOfStep = rules.Any(rule => rule.Symptom is TcpSymptom { Lapse: Lapse.BeyondWindow or Lapse.Accepted });
        if (isOutOfStep && lapse is not (null or Lapse.BeyondWindow or Lapse.Accepted or Lapse.Burst or Lapse.TooLarge or Lapse.Leak))
            return observation.AsSkipped(stop.Message, SkipReason.Unjudged) with { Violations = [.. rules] };

        // A rule that was broken in the same way as the scenario would only say the same thing again.
        var others = rules.Where(rule => lapse is null || (rule.Symptom as TcpSymptom)?.Lapse != lapse);
        return observation with { Violations = [stop with { Effect = EffectOf(stop, observation.Scenario.Requirement.Harm) }, .. others] };
    }

    private async Task<(Observation, Client)> RunStepsAsync(Client client, Attempt attempt)
    {
        try
        {
            client.PrefersEcho = _needEcho.Contains(attempt.Scenario);
            var observation = await attempt.RunStepsAsync(client.Probe, client);
            var aborted = observation.StoppedBy is null ? null : client.Sessions.Find(session => session.Endpoint.Flow.WasReset);
            if (aborted is not null && await aborted.AskWhyAbortedAsync() is { } excuse)
                return (observation.AsSkipped($"the program gave up: {WireText.Printable(excuse)}", SkipReason.Unjudged), client);
            if (MayNotHaveWritten(observation, client))
                _needEcho.Add(attempt.Scenario);
            return (Diagnose(observation, client), client);
        }
        catch (OperationCanceledException) when (Site.WhyGone() is { } reason)
        {
            // The segments so far are what a stack's author needs to find the crash.
            return (attempt.Conclude(new SkipException(reason, SkipReason.Unjudged)), client);
        }
    }
}
