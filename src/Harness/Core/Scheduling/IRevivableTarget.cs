using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;

namespace Conformance.Harness.Core.Scheduling;

/// <summary>A target that a run can go on with after it has stopped serving and come back.</summary>
internal interface IRevivableTarget : ITarget
{
    /// <summary>How long it may be silent.</summary>
    TimeSpan Timeout { get; }

    /// <summary>How many scenarios may have run between the one that kills it and the one that notices, both included.</summary>
    int MaxSuspects => 2;

    /// <summary>Asks until the target really serves a client, and at least once.</summary>
    /// <param name="limit">No new try begins after this long.</param>
    /// <param name="isHopeless">Ends the waiting early.</param>
    /// <param name="cancellation">Fires when the user stops the run.</param>
    Task<bool> AwaitServiceAsync(TimeSpan limit, Func<bool> isHopeless, CancellationToken cancellation);

    /// <summary>Called after the last scenario, which may have done harm that shows only later. Null if the target still serves.</summary>
    Task<Outage?> FindLateOutageAsync(CancellationToken cancellation) => Task.FromResult<Outage?>(null);

    /// <summary>Lets go of whatever would be in the way of a restart, such as a link.</summary>
    void Release() { }

    /// <summary>Called when it serves again. It may have lost everything that the run had put on it.</summary>
    Task ResumeAsync(CancellationToken cancellation) => Task.CompletedTask;

    /// <summary>Makes one attempt at a scenario, only to see whether the target survives it.</summary>
    Task<Observation> RehearseAsync(Scenario scenario, CancellationToken cancellation);

    /// <summary>Treats the target more gently from now on, because it has shown strain.</summary>
    void SlowDown() { }
}
