using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;

namespace Conformance.Harness.Core.Scheduling;

/// <summary>Why an observation that was made beside other scenarios is not the last word.</summary>
internal enum Doubt
{
    None,

    /// <summary>It waited out the timeout. The second attempt will mostly wait too, so it can do that beside others of its kind.</summary>
    Waited,

    /// <summary>The scenario has to run again with the target to itself.</summary>
    NeedsSolitude,
}

/// <summary>A target against which the next scenario can start while one waits in silence.</summary>
internal interface IOverlappingTarget : ITarget
{
    /// <summary>It keeps sessions apart, and has turned none away so far.</summary>
    bool MayOverlap { get; }

    /// <summary>By default, more scenarios than this are seldom waiting at once, and servers limit the sessions of one client.</summary>
    int MaxOverlap => 12;

    /// <summary>Runs a scenario beside others. If it has been left in doubt before, this goes on from there.</summary>
    /// <param name="scenario">What to run.</param>
    /// <param name="wentQuiet">Called when the scenario has nothing to do but wait.</param>
    /// <param name="cancellation">Fires when the user stops the run.</param>
    Task<(Observation Observation, Doubt Doubt)> ObserveBesideAsync(Scenario scenario, Action wentQuiet, CancellationToken cancellation);
}
