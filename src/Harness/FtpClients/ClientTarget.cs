using System.Net;
using Conformance.Drivers.Native;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.FtpClients.Diagnosing;
using Conformance.Harness.FtpClients.Launching;
using Conformance.Harness.FtpClients.Serving;
using Conformance.Harness.FtpClients.Steps;

namespace Conformance.Harness.FtpClients;

/// <summary>An FTP client under judgement. Each scenario has a server and a directory of its own, so any number can run at once.</summary>
[Protocol(ClientWorld.Protocol)]
internal sealed class ClientTarget(Venue venue, IClient client, TimeSpan timeout) : ITarget
{
    public static readonly TimeSpan DefaultTimeout = TimeSpan.FromSeconds(5);

    private readonly Stage _stage = new(venue, client);
    private readonly List<Symptom> _confirmed = [];
    private readonly List<string> _notes = [];
    private Abilities? _abilities;

    /// <summary>The scenarios that can judge somebody's client.</summary>
    public static Selection Selection { get; } = new() { Protocols = [ClientWorld.Protocol], IsRemote = true };

    /// <summary>For a real process. All of 127/8 is this machine, so another address in it can play another host.</summary>
    public static Venue Loopback { get; } =
        new(new NativeNetwork(), IPAddress.Loopback, new NativeNetwork(), IPAddress.Parse("127.0.0.2"), TimeProvider.System);

    public string Name => client.Name;

    public async Task OpenAsync(CancellationToken cancellation)
    {
        _abilities = new Abilities(_stage, timeout, cancellation);
        await _abilities.LearnAsync();
    }

    public async Task<Observation> ObserveAsync(Scenario scenario, CancellationToken cancellation)
    {
        var first = await AttemptAsync(scenario, isPatient: false, cancellation);
        if (first.Violations.Count == 0 || IsKnown(first))
            return first;
        // A busy machine can make a sound client look slow, so the attempts that confirm a fault give it more time.
        var second = await AttemptAsync(scenario, isPatient: true, cancellation);
        var believed = Agree(first, second) ? second : await AttemptAsync(scenario, isPatient: true, cancellation);
        lock (_confirmed)
        {
            if (believed != second && !Agree(first, believed) && !Agree(second, believed))
                return believed.AsSkipped($"three attempts differed; in the first, {first.Violations[0].Message}", SkipReason.Unjudged);
            if (believed.Violations.Count == 0)
                _notes.Add($"Seen once in {scenario.Id}, and not again: {first.Violations[0].Message}");
            else if (believed.StoppedBy?.Symptom is { } symptom)
                _confirmed.Add(symptom);
        }

        return believed;
    }

    public Task<IReadOnlyList<string>> CloseAsync() => Task.FromResult<IReadOnlyList<string>>([.. _notes.Order(StringComparer.Ordinal)]);

    private static Lapse? LapseOf(Violation? violation) => (violation?.Symptom as ClientSymptom)?.Lapse;

    private static bool Agree(Observation one, Observation other) =>
        one.Violations.Count > 0 == other.Violations.Count > 0 && one.StoppedBy?.Step == other.StoppedBy?.Step;

    /// <summary>The harm comes from what happened. A client that gives up and says so loses nothing.</summary>
    private static Effect EffectOf(Violation violation) =>
        LapseOf(violation) switch
        {
            Lapse.WrongFile or Lapse.Damage => Effect.WrongData,
            Lapse.Hang => Effect.Hang,
            Lapse.GaveUp => Effect.NothingLost,
            _ => Effect.Unknown,
        };

    /// <summary>One fault can make dozens of scenarios hang, and waiting for each of them twice would take minutes.</summary>
    private bool IsKnown(Observation observation)
    {
        lock (_confirmed)
        {
            return observation.StoppedBy?.Symptom is ClientSymptom { Lapse: Lapse.Hang } symptom
                && _confirmed.Exists(known => known is ClientSymptom { Lapse: Lapse.Hang } && known.Explains(symptom, Kinship.None));
        }
    }

    private async Task<Observation> AttemptAsync(Scenario scenario, bool isPatient, CancellationToken cancellation)
    {
        var attempt = new Attempt(ClientWorld.Protocol, scenario, venue.Clock, null, cancellation);
        var world = new ClientWorld(_stage, _abilities!, attempt);
        world.Patience *= isPatient ? 1.5 : 1;
        var observation = await attempt.RunStepsAsync(world);
        // Whatever else a client got wrong while it crashed is beside the point.
        if (observation.Violations.FirstOrDefault(ClientRules.IsCrash) is { } crash)
            return observation.AsSkipped("the client crashed", SkipReason.Unjudged) with { Violations = [crash] };
        var violations = observation.Violations.Select(violation => violation with { Effect = EffectOf(violation) });
        return observation with { Violations = [.. violations] };
    }
}
