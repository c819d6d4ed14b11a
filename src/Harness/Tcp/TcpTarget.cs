using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Tcp.Probe;
using Conformance.Harness.Text;
using Conformance.Stack.Simulation;

namespace Conformance.Harness.Tcp;

/// <summary>Somebody's TCP under judgement. A real link can lose a frame, so a finding counts only if it comes back.</summary>
[Protocol(TcpSite.Protocol)]
internal sealed class TcpTarget(TcpSite site, string name) : ITarget
{
    private const int Attempts = 3,
        OpeningAttempts = 4;
    private static readonly TimeSpan WatchTime = TimeSpan.FromSeconds(1.5),
        Farewell = TimeSpan.FromMilliseconds(20);
    private static readonly Scenario Housekeeping = new(new Requirement("", Level.Must, "", null), "", []);

    private readonly HashSet<ushort> _finished = [];
    private ProgramHabits? _habits;

    public string Name => name;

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

    public async Task<Observation> ObserveAsync(Scenario scenario, CancellationToken cancellation)
    {
        for (var count = 1; ; count++)
        {
            await site.Peer.Simulator.Clock.DelayAsync(site.Pause, cancellation);
            var observation = await WithExchangeAsync(
                scenario,
                async (exchange, attempt) =>
                {
                    var result = await attempt.RunStepsAsync(exchange, _habits!);
                    // A program may close whenever it likes, and may answer the end of its input by aborting.
                    return
                        result.StoppedBy is not null
                        && exchange.Flows.Any(flow => flow.ProgramClosed || flow is { SentFin: true, WasReset: true })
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

            if (count == Attempts)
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

    private async Task<T> WithExchangeAsync<T>(Scenario scenario, Func<TcpProbe, Attempt, Task<T>> work, CancellationToken cancellation)
    {
        var attempt = new Attempt(TcpSite.Protocol, scenario, site.Peer.Simulator.Clock, null, cancellation);
        attempt.Conversation.IsMuted = scenario == Housekeeping;
        var exchange = new TcpProbe(site, attempt);
        try
        {
            return await work(exchange, attempt);
        }
        finally
        {
            _finished.UnionWith(exchange.Flows.Select(flow => flow.Port));
            exchange.Dispose();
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
            answer = await WithExchangeAsync(
                Housekeeping,
                (exchange, _) =>
                {
                    exchange.Send(Row.Syn);
                    return exchange.NextAsync(exchange.Now + site.Timeout);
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
        WithExchangeAsync(
            Housekeeping,
            async (exchange, _) =>
            {
                exchange.Send(Row.Syn);
                await exchange.NextAsync(exchange.Now + site.Timeout);
                if (!exchange[1].HeardSyn)
                    return exchange[1];
                exchange.Send(Row.Of("in", "A", "1"));
                if (segment is not null)
                {
                    // A FIN must not be held up behind a greeting that we have not acknowledged.
                    await site.Peer.Simulator.Clock.DelayAsync(WatchTime / 3, cancellation);
                    exchange.Send(segment);
                }
                await site.Peer.Simulator.Clock.DelayAsync(WatchTime, cancellation);
                return exchange[1];
            },
            cancellation
        );
}
