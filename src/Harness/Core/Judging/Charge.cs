using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Running;

namespace Conformance.Harness.Core.Judging;

/// <summary>A violation as the judge weighs it: which requirement it breaks, how badly, and what becomes of it.</summary>
internal sealed class Charge
{
    public Charge(Scenario scenario, Violation violation)
    {
        Scenario = scenario;
        Violation = violation;
        var requirement = violation.Rule ?? scenario.Requirement;
        Requirement = requirement with { Harm = violation.RestsOnSetUp ? Harm.DataLoss : violation.Effect.HarmDone(requirement.Harm) };
        Status = requirement.Level == Level.Must && !violation.IsLenient ? Status.Fail : Status.Warn;
    }

    public Scenario Scenario { get; }

    public Violation Violation { get; }

    /// <summary>It has the harm that was done, which may differ from the harm that the scenario states.</summary>
    public Requirement Requirement { get; }

    /// <summary>Fail or warn, whether or not it is waived.</summary>
    public Status Status { get; }

    public bool IsWaived { get; set; }

    /// <summary>The charge that reports the same fault. Null if this one reports it.</summary>
    public Charge? Cause { get; set; }

    /// <summary>Lower is worse.</summary>
    public Harm Rank => Requirement.Harm ?? Harm.Cosmetic + 1;

    /// <summary>A warning never stands for a failure, nor a lesser harm for a greater.</summary>
    public bool CanStandFor(Charge other) => (Status == Status.Fail || other.Status == Status.Warn) && Rank <= other.Rank;
}
