using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;

namespace Conformance.Harness.Tcp.Diagnosing;

/// <summary>
/// The attempts at one scenario that went wrong. A real link can lose a frame, and other scenarios can crowd a small stack, so a finding
/// has to be seen again, once with the stack to itself and once with the full time to answer.
/// </summary>
internal sealed class Evidence
{
    private const int MaxAttempts = 4;

    // A finding that is cheap to repeat is seen three times, and one that takes longer than this in all is seen twice.
    private static readonly TimeSpan Cheap = TimeSpan.FromSeconds(4);

    private readonly List<Sighting> _sightings = [];

    public Sighting? Last => _sightings.LastOrDefault();

    /// <summary>The next attempt has to wait as long as the scenario says, because none has so far.</summary>
    public bool NeedsFullWaits => Agreeing is [_, ..] agreeing && agreeing.TrueForAll(sighting => sighting.WasCutShort);

    /// <summary>The most attempts that reached the scenario's subject and failed there in the same way.</summary>
    private List<Sighting> Agreeing =>
        [
            .. _sightings
                .Where(sighting => sighting.Observation.StoppedBy is not null)
                .GroupBy(sighting => sighting.Lapse)
                .MaxBy(group => group.Count())
                ?.AsEnumerable() ?? [],
        ];

    public void Add(Sighting sighting) => _sightings.Add(sighting);

    /// <summary>The observation that stands for all the attempts, or null if another attempt is needed.</summary>
    public Observation? Conclude()
    {
        if (!_sightings.Exists(sighting => sighting.WasAlone))
            return null;
        var agreeing = Agreeing;
        var wasDear = _sightings.Sum(sighting => sighting.Duration.TotalSeconds) > Cheap.TotalSeconds;
        var isOver = _sightings.Count >= MaxAttempts;
        // If a later attempt does not get as far, that may be the fault's own doing, so it does not speak for the stack.
        if (agreeing.FindLast(sighting => !sighting.WasCutShort) is { } finding && agreeing.Count >= (wasDear || isOver ? 2 : 3))
            return finding.Observation;
        if (agreeing.Count == 0 && _sightings.Count >= 2)
            return Last!.Observation;
        if (!isOver)
            return null;
        var message = $"no two attempts went wrong in the same way; the last: {Last!.Trouble!.Message}";
        return Last.Observation.AsSkipped(message, SkipReason.Unjudged);
    }
}
