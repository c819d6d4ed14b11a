using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;

namespace Conformance.Harness.Core.Judging;

/// <summary>Sorts a run's charges by the fault behind them. The protocol's symptoms say which belong together.</summary>
/// <param name="mayStandFor">Given a possible cause and a charge, may rule the pair out.</param>
internal sealed class Faults(Func<Charge, Charge, bool> mayStandFor)
{
    private readonly List<List<Charge>> _faults = [];

    /// <summary>
    /// Adds a charge to the fault that explains it, and sets its cause. It stays without one if no fault explains it, or if it is worse
    /// than all that report that fault so far.
    /// </summary>
    public void Add(Charge charge)
    {
        var matching = _faults.FindAll(fault => fault.Exists(known => Explains(known, charge, KinshipOf(fault, known, charge))));
        foreach (var fault in matching)
        {
            charge.Cause = fault.Find(known => known.Cause is null && known.CanStandFor(charge) && mayStandFor(known, charge));
            if (charge.Cause is null)
                continue;
            fault.Add(charge);
            return;
        }

        if (matching.Count > 0)
            matching[0].Add(charge);
        else
            _faults.Add([charge]);
    }

    /// <summary>
    /// A fault may have shown worse and worse as the run went on. This leaves it the charge that was weighed first and those that no
    /// other can stand for.
    /// </summary>
    public void Settle()
    {
        foreach (var fault in _faults)
        {
            foreach (var charge in fault.Skip(1).Where(charge => charge is { Cause: null, Violation.Rule: null }))
            {
                charge.Cause = fault.Find(other =>
                    other != charge && other.Cause is null && other.CanStandFor(charge) && mayStandFor(other, charge)
                );
                foreach (var follower in fault.Where(follower => follower.Cause == charge && charge.Cause is not null))
                    follower.Cause = mayStandFor(charge.Cause!, follower) ? charge.Cause : null;
            }
        }
    }

    /// <summary>The charge that reports the fault which made a scenario's set-up fail, if there is one.</summary>
    public Charge? BehindSetUp(Scenario scenario, Violation failure)
    {
        // Every set-up builds on the scenarios about the commands that it uses, whether or not a tag says so.
        var charge = new Charge(scenario, failure);
        bool IsBehind(Charge known) =>
            failure.Symptom is null ? scenario.After.Contains(known.Scenario.Id) : Explains(known, charge, Kinship.BuildsOn);
        var behind = _faults.SelectMany(fault => fault).FirstOrDefault(IsBehind);
        return behind?.Cause ?? behind;
    }

    private static Kinship KinshipOf(List<Charge> fault, Charge known, Charge charge)
    {
        var later = charge.Scenario;
        // A row that joined another scenario's fault says nothing about the other rows of its outline.
        if (known.Scenario.SharesOutlineWith(later) && (known == fault[0] || known.Cause is null))
            return Kinship.SameOutline;
        return charge.Violation.RestsOnSetUp || later.After.Contains(known.Scenario.Id) ? Kinship.BuildsOn : Kinship.None;
    }

    private static bool Explains(Charge known, Charge later, Kinship kinship)
    {
        if (known.Violation.Symptom is { } symptom && later.Violation.Symptom is { } laterSymptom)
            return symptom.Explains(laterSymptom, kinship);
        // Steps that describe no symptom leave only the word of the feature's author.
        return kinship == Kinship.BuildsOn && known.Violation.Stopped && later.Violation.Stopped;
    }
}
