using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.World;

namespace Conformance.Harness.Ftp.Diagnosing;

/// <summary>One attempt at a scenario, as far as it matters for deciding whether to believe it.</summary>
/// <param name="Observation">With its violations diagnosed.</param>
internal sealed record Sighting(Observation Observation)
{
    /// <inheritdoc cref="FtpWorld.SharingSteps"/>
    public IReadOnlyList<int> SharingSteps { get; init; } = [];

    /// <inheritdoc cref="FtpWorld.AssumesPasswords"/>
    public bool AssumedPasswords { get; init; }

    /// <summary>Set-up commands that went unanswered and were then sent again in a new session.</summary>
    public IReadOnlyList<Violation> Lapses { get; init; } = [];

    /// <summary>It took a whole timeout or more.</summary>
    public bool Waited { get; init; }

    /// <summary>The scenario is about what passes from one session to another, which a third could disturb.</summary>
    public bool SpansSessions { get; init; }

    /// <summary>What ended the attempt before its time, in the set-up or later.</summary>
    public Violation? Stop => Observation.SetUpFailure ?? Observation.StoppedBy;

    public Evidence? Evidence => Stop?.Symptom as Evidence;

    /// <summary>It ran to its end.</summary>
    public bool IsComplete => Observation.IsConclusive && Stop is null && Observation.Outage is null;

    /// <summary>Whether the same thing went wrong in this attempt.</summary>
    public bool Shows(Violation violation) =>
        Observation.Violations.Append(Observation.SetUpFailure).Any(own => own is not null && AreAlike(own, violation));

    private static bool AreAlike(Violation one, Violation other)
    {
        if (one.Rule is not null || other.Rule is not null)
            return one.Rule == other.Rule;
        var first = (one.Symptom as Evidence)?.Seen;
        var second = (other.Symptom as Evidence)?.Seen;
        // A transfer stalls in its own way in active and in passive mode.
        return one.Step == other.Step && (first?.Trouble == second?.Trouble || (first?.IsHang == true && second?.IsHang == true));
    }
}
