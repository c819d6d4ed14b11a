using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Core.Scheduling;
using Conformance.Harness.Tcp.Probe;
using Conformance.Harness.Text;
using Conformance.Stack.Simulation;

namespace Conformance.Harness.Tcp;

/// <summary>Somebody's TCP under judgement. A real link can lose a frame, so a finding counts only if it comes back.</summary>
[Protocol(TcpSite.Protocol)]
internal sealed class TcpTarget(TcpSite site, string name) : IRevivableTarget
{
    private const int Attempts = 3;
    private const int OpeningAttempts = 4;

    // Long enough for a small stack to let a closed connection go, and for its program to react to a new one.
    private static readonly TimeSpan WatchTime = TimeSpan.FromSeconds(1.5);

    // Lets the resets that end a scenario reach the stack before the next begins.
    private static readonly TimeSpan Farewell = TimeSpan.FromMilliseconds(20);

    // After a target has shown strain, it gets this long before each scenario to free the connections of the last.
    private static readonly TimeSpan RestAfterStrain = TimeSpan.FromMilliseconds(250);
    private static readonly Scenario Housekeeping = new(new Requirement("", Level.Must, "", null), "", []);

    private readonly HashSet<ushort> _finished = [];
    private ProgramHabits? _habits;
    private TimeSpan _rest = site.Pause;

    public string Name => name;

    public TimeSpan Timeout => site.Timeout;

    public void SlowDown() => _rest = site.Pause > RestAfterStrain ? site.Pause : RestAfterStrain;

    public async Task<bool> AwaitServiceAsync(TimeSpan limit, Func<bool> isHopeless, CancellationToken cancellation)
    {
        var clock = site.Peer.Simulator.Clock;
        var start = clock.GetTimestamp();
        // A target that has been started again may have another hardware address.
        while (!await site.Peer.FindStackAsync(site.Timeout, cancellation) || await WhyNotServingAsync(cancellation) is not null)
        {
            if (isHopeless() || clock.GetElapsedTime(start) >= limit)
                return false;
        }

        return true;
    }

    public Task<Observation> RehearseAsync(Scenario scenario, CancellationToken cancellation) => ObserveAsync(scenario, 1, cancellation);

    public async Task OpenAsync(CancellationToken cancellation)
    {
        site.Peer.Heard += ResetLeftover;
        if (!await site.Peer.FindStackAsync(site.Timeout, cancellation))
            throw new InputException($"{name}: nobody on the link answers ARP for that address");
        if (await WhyNotServingAsync(cancellation) is { } reason)
            throw new InputException($"{name}: {reason}");
        _habits = new ProgramHabits(
            Silent: await WatchAsync(null, cancellation),
            Fed: await WatchAsync(Row.Of("in", "PA", "1", length: "60"), cancellation),
            Ended: await WatchAsync(Row.Of("in", "FA", "1"), cancellation)
        );
    }

    public Task<Observation> ObserveAsync(Scenario scenario, CancellationToken cancellation) => ObserveAsync(scenario, Attempts, cancellation);

    private async Task<Observation> ObserveAsync(Scenario scenario, int attempts, CancellationToken cancellation)
    {
        for (var count = 1; ; count++)
        {
            await site.Peer.Simulator.Clock.DelayAsync(_rest, cancellation);
            var observation = await WithProbeAsync(
                scenario,
                async (probe, attempt) =>
                {
                    var result = await attempt.RunStepsAsync(probe, _habits!) with { Connections = probe.Flows.Count };
                    // A program may close whenever it likes, and may answer the end of its input by aborting.
                    return
                        result.StoppedBy is not null
                        && probe.Flows.Any(flow => flow.ProgramClosed || flow is { SentFin: true, WasReset: true })
                        ? result with
                        {
                            Violations = [],
                            Skipped = "the program behind the port closed the connection",
                            SkipReason = SkipReason.Unjudged,
                        }
                        : result;
                },
                cancellation
            );
            if (observation is { SetUpFailure: null, StoppedBy: null })
                return observation;
            if (await WhyNotServingAsync(cancellation) is { } reason)
            {
                var outage = new Outage(reason)
                {
                    IsDead = true,
                    HadContact = observation.SetUpFailure is null,
                    Source = "rfc1122:1.2.2",
                };
                return observation with { Outage = outage };
            }

            if (count == attempts)
                return observation;
        }
    }

    public Task<IReadOnlyList<string>> CloseAsync() =>
        Task.FromResult<IReadOnlyList<string>>(
            _habits is null or { HangsUpAtOnce: false, HangsUpOnData: false }
                ? []
                :
                [
                    "The program behind the port hangs up by itself, so scenarios were skipped. One that waits for a line, such as ftpd, lets all run.",
                ]
        );

    private async Task<T> WithProbeAsync<T>(Scenario scenario, Func<TcpProbe, Attempt, Task<T>> work, CancellationToken cancellation)
    {
        var attempt = new Attempt(TcpSite.Protocol, scenario, site.Peer.Simulator.Clock, null, cancellation);
        attempt.Conversation.IsMuted = scenario == Housekeeping;
        var probe = new TcpProbe(site, attempt);
        try
        {
            return await work(probe, attempt);
        }
        finally
        {
            _finished.UnionWith(probe.Flows.Select(flow => flow.Port));
            probe.Dispose();
            await site.Peer.Simulator.Clock.DelayAsync(Farewell, CancellationToken.None);
        }
    }

    /// <summary>A reset can miss, and a small stack has few connections to spare.</summary>
    private void ResetLeftover(Datagram datagram)
    {
        if (
            datagram.Protocol == Datagram.Tcp
            && Segment.Parse(datagram.Payload) is { } segment
            && (segment.Flags & (Control.A | Control.R)) == Control.A
            && _finished.Remove(segment.DestinationPort)
        )
        {
            TcpProbe.Reset(site, segment.DestinationPort, segment.Acknowledgment);
        }
    }

    private async Task<string?> WhyNotServingAsync(CancellationToken cancellation)
    {
        Arrival? answer = null;
        for (var attempt = 0; attempt < OpeningAttempts && answer?.Segment.Has(Control.S) != true; attempt++)
        {
            // A small stack refuses while its last connections linger.
            await site.Peer.Simulator.Clock.DelayAsync(answer is null ? TimeSpan.Zero : WatchTime, cancellation);
            answer = await WithProbeAsync(
                Housekeeping,
                (probe, _) =>
                {
                    probe.Send(Row.Syn);
                    return probe.NextAsync(probe.Now + site.Timeout);
                },
                cancellation
            );
        }
        return answer is null ? "a SYN gets no answer"
            : answer.Segment.Has(Control.S) ? null
            : "nothing listens on the port";
    }

    /// <summary>Opens a connection, sends one segment unless it is null, and returns what has become of the connection a little later.</summary>
    private Task<Flow> WatchAsync(Row? segment, CancellationToken cancellation) =>
        WithProbeAsync(
            Housekeeping,
            async (probe, _) =>
            {
                probe.Send(Row.Syn);
                await probe.NextAsync(probe.Now + site.Timeout);
                if (!probe[1].HeardSyn)
                    return probe[1];
                probe.Send(Row.Of("in", "A", "1"));
                if (segment is not null)
                {
                    // A FIN must not be held up behind a greeting that we have not acknowledged.
                    await site.Peer.Simulator.Clock.DelayAsync(WatchTime / 3, cancellation);
                    probe.Send(segment);
                }
                await site.Peer.Simulator.Clock.DelayAsync(WatchTime, cancellation);
                return probe[1];
            },
            cancellation
        );
}
