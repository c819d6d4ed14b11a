namespace Conformance.Harness.Core.Observing;

/// <summary>How a target stopped serving.</summary>
internal sealed record Outage(string Reason)
{
    /// <summary>It no longer answers at all. Otherwise it turns us away, or our own link has failed.</summary>
    public bool IsDead { get; init; }

    /// <summary>The scenario that noticed had still reached the target.</summary>
    public bool HadContact { get; init; }

    /// <summary>It came while the harness was asking a question of its own, which it will not ask again.</summary>
    public bool WasInSetUp { get; init; }

    /// <summary>The machine is still there, but takes no more clients, as when it has leaked what it needs for them.</summary>
    public bool IsWorn { get; init; }

    /// <summary>Among scenarios that ran together, the one with the highest is the likeliest cause.</summary>
    public double Suspicion { get; init; }

    /// <summary>The last thing that the target was sent and did not answer, if there is one.</summary>
    public Symptom? Trigger { get; init; }

    /// <summary>The section that obliges a target of this protocol to go on answering.</summary>
    public string Source { get; init; } = "";
}
