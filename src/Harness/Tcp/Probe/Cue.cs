namespace Conformance.Harness.Tcp.Probe;

/// <summary>How things stood when a script last began to send, which is what the stack's answers are measured against.</summary>
internal sealed class Cue(TcpProbe probe)
{
    private readonly Dictionary<Flow, uint> _acknowledged = probe.Flows.ToDictionary(flow => flow, flow => flow.Acknowledged);

    /// <summary>When the last of our segments went out.</summary>
    public TimeSpan Time { get; set; } = probe.Now;

    /// <summary>We have sent something that no row has yet found the answer to.</summary>
    public bool IsFresh { get; set; }

    /// <summary>The stack's acknowledgment number before our segments.</summary>
    public uint AcknowledgedOn(Flow flow) => _acknowledged.GetValueOrDefault(flow, flow.Origin);
}
