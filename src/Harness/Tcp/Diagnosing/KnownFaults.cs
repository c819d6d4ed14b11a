using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Judging;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Tcp.Probe;

namespace Conformance.Harness.Tcp.Diagnosing;

/// <summary>
/// What has gone wrong so far in a run. One fault can stop dozens of scenarios, and confirming each would take many minutes, so those
/// that the judge is going to list under an earlier finding are spared that.
/// </summary>
internal sealed class KnownFaults
{
    private readonly List<Observation> _observations = [];

    public void Add(Observation observation) => _observations.Add(observation);

    public bool Explain(Observation observation)
    {
        if (observation.Scenario.Tags.Contains(Scenario.BasicTag) && observation.StoppedBy is not null)
            return false;
        if (observation.SetUpFailure?.Symptom is TcpSymptom { IsPlainRefusal: true })
            return false;
        if (observation.SetUpFailure?.Symptom is { } symptom && _observations.Exists(known => symptom.Equals(known.SetUpFailure?.Symptom)))
            return true;
        var alone = observation with { Violations = [.. observation.Violations.Where(violation => violation.Rule is null)] };
        return new Judge([.. _observations, alone], Baseline.Empty).Verdicts[^1].Cause is not null;
    }
}
