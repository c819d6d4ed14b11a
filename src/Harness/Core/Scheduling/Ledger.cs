using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;

namespace Conformance.Harness.Core.Scheduling;

/// <summary>What has been observed so far in a run, and what the target has been through since it last started.</summary>
internal sealed class Ledger(IReadOnlyList<Scenario> scenarios)
{
    private readonly Lock _lock = new();
    private readonly Dictionary<string, Observation> _observations = [];
    private readonly List<Observation> _life = [];

    // Observations that belong to no scenario of the suite.
    private readonly List<Observation> _extra = [];

    /// <summary>Remarks for the report.</summary>
    public List<string> Notes { get; } = [];

    public int Count => _observations.Count;

    /// <summary>In the suite's order.</summary>
    public List<Observation> Observations
    {
        get
        {
            lock (_lock)
            {
                var observed = scenarios.Select(scenario => _observations.GetValueOrDefault(scenario.Id)).OfType<Observation>();
                return [.. observed, .. _extra.Take(1)];
            }
        }
    }

    /// <summary>Every scenario that has reached the target since it started, in the order in which they ended.</summary>
    public List<Observation> Life
    {
        get
        {
            lock (_lock)
                return [.. _life];
        }
    }

    public IEnumerable<Scenario> Unobserved => scenarios.Where(scenario => Find(scenario) is null);

    public Observation? Find(Scenario scenario)
    {
        lock (_lock)
            return _observations.GetValueOrDefault(scenario.Id);
    }

    public void AddToLife(Observation observation)
    {
        lock (_lock)
        {
            if (observation.Outage?.HadContact ?? observation.Conversation.Count > 0)
                _life.Add(observation);
        }
    }

    public void BeginLife()
    {
        lock (_lock)
            _life.Clear();
    }

    /// <summary>If a scenario is repeated, the first time that it went wrong is the one that counts.</summary>
    public void Record(Observation observation)
    {
        lock (_lock)
        {
            if (_observations.GetValueOrDefault(observation.Scenario.Id) is null or { Violations: [] })
                Replace(observation);
        }
    }

    public void Replace(Observation observation)
    {
        lock (_lock)
        {
            if (scenarios.Contains(observation.Scenario))
                _observations[observation.Scenario.Id] = observation;
            else
                _extra.Add(observation);
        }
    }

    public void Forget(Scenario scenario)
    {
        lock (_lock)
            _observations.Remove(scenario.Id);
    }
}
