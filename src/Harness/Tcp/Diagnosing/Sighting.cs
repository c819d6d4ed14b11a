using Conformance.Harness.Core.Observing;
using Conformance.Harness.Tcp.Probe;

namespace Conformance.Harness.Tcp.Diagnosing;

/// <summary>One attempt at a scenario, and how much it is worth as evidence.</summary>
internal sealed record Sighting(Observation Observation, TimeSpan Duration)
{
    /// <inheritdoc cref="TcpProbe.WasCutShort"/>
    public bool WasCutShort { get; init; }

    /// <summary>No other scenario ran beside it.</summary>
    public bool WasAlone { get; init; }

    /// <summary>A SYN got no SYN-ACK at first, so the stack may have been short of room.</summary>
    public bool SawStrain { get; init; }

    /// <summary>The stack was still there when the attempt began, or may have died of its first segment.</summary>
    public bool HadContact { get; init; }

    /// <summary>The stack had answered the attempt before this one.</summary>
    public bool SeemedAlive { get; init; }

    /// <inheritdoc cref="TcpProbe.LastOddity"/>
    public TimeSpan? LastOddity { get; init; }

    /// <summary>What to blame if the stack has died of it.</summary>
    public required TcpSymptom Trigger { get; init; }

    /// <summary>What stopped it, in its set-up or later.</summary>
    public Violation? Trouble => Observation.StoppedBy ?? Observation.SetUpFailure;

    public Lapse? Lapse => (Trouble?.Symptom as TcpSymptom)?.Lapse;
}
