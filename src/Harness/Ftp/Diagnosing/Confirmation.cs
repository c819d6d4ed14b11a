using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.Calibrating;
using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Ftp.World;

namespace Conformance.Harness.Ftp.Diagnosing;

/// <summary>
/// Decides which attempts a scenario gets, so that nothing is held against a server that was seen only once. The second attempt takes
/// another route: it sets up data connections in another way, and makes and examines each file in a session of its own.
/// </summary>
internal sealed class Confirmation(FtpServerState server, Lapses lapses, Func<Route, Task<Sighting>> attempt)
{
    private readonly List<Sighting> _sightings = [];

    public async Task<Observation> ConfirmAsync(Sighting first)
    {
        _sightings.Add(first);
        var believed = await DecideAsync(first);
        if (_sightings.Find(sighting => sighting.Observation.Outage is not null) is { } outage)
        {
            // The scenario had reached the server in its first attempt, even if a later one could not.
            var hadContact = outage != first || outage.Observation.Outage!.HadContact;
            return (outage.Observation.Outage!.HadContact ? outage : first).Observation with
            {
                Outage = outage.Observation.Outage with { HadContact = hadContact },
            };
        }

        var kept = believed.Violations.Where(violation => violation.Stopped || IsConfirmed(violation)).ToList();
        return lapses.Record(believed with { Violations = kept }, _sightings);
    }

    private async Task<Observation> DecideAsync(Sighting first)
    {
        if (IsSettled(first))
            return first.Observation;
        var second = await AttemptAsync(new Route { DataCommand = server.Calibration.OtherDataCommand, SharingSteps = [] });
        if (IsSettled(first) || second.Observation.Outage is not null)
            return first.Observation;
        var third = await AttemptAsync(Route.Usual);
        if (first.Stop is not { } stop)
            return first.Observation;
        if (third.Shows(stop))
            return second.IsComplete ? await new RouteShrinker(server, AttemptAsync).ExplainAsync(first, second) : first.Observation;
        if (
            first.Observation.StoppedBy is not null
            && !server.Knowledge.HasLockedUsOut
            && WhatKeptBothFromIt(second, third) is { } obstacle
        )
        {
            // The fault may have changed the server for good. Since it was seen only once, it is no more than a warning.
            var once = stop with
            {
                Message = $"{stop.Message}. It could not be tried again, because from then on {obstacle}",
                IsLenient = true,
            };
            return first.Observation with { Violations = [once] };
        }

        // The first attempt was a fluke, so one of the others has to do.
        var trusted = _sightings.Skip(1).LastOrDefault(sighting => sighting.Stop is null || IsConfirmed(sighting.Stop));
        return trusted?.Observation
            ?? first.Observation.AsSkipped(
                $"three attempts went wrong in three ways, the first because {stop.Message}",
                SkipReason.Unjudged
            );
    }

    /// <summary>What the server did that ended both attempts before they reached their subject, if it did the same in both.</summary>
    private static string? WhatKeptBothFromIt(Sighting second, Sighting third)
    {
        static string? Obstacle(Observation observation) =>
            observation.SkipReason == SkipReason.Unsupported ? observation.Skipped : observation.SetUpFailure?.Message;
        var isShortage = third.Evidence?.Seen is { Code: 421 or 425 } or { IsHang: true };
        return Obstacle(second.Observation) is null || isShortage ? null : Obstacle(third.Observation);
    }

    private async Task<Sighting> AttemptAsync(Route route)
    {
        var sighting = await attempt(route);
        _sightings.Add(sighting);
        return sighting;
    }

    private bool IsSettled(Sighting sighting) =>
        sighting.Observation.Outage is not null
        || sighting.Observation.Violations.Append(sighting.Observation.SetUpFailure).OfType<Violation>().All(IsConfirmed);

    private bool IsConfirmed(Violation violation)
    {
        if (_sightings.Count(sighting => sighting.Shows(violation)) > 1)
            return true;
        if (violation.Rule is { } rule)
            return lapses.IsKnown(rule);
        // Calibration or another scenario has seen the same, which saves waiting for a hang again and again.
        return violation.Symptom is Evidence { Seen.IsHang: true } evidence
            ? evidence.Defect?.Kind == DefectKind.Command || lapses.IsKnownHang(evidence)
            : violation.Symptom is Evidence { Seen.Trouble: Trouble.Refusal, Defect.Kind: DefectKind.Command };
    }
}
