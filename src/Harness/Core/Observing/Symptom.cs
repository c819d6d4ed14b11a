namespace Conformance.Harness.Core.Observing;

/// <summary>What the features say about two scenarios. It suggests a common cause, but never proves one.</summary>
internal enum Kinship
{
    None,

    /// <summary>The later one names the earlier one in an @after tag.</summary>
    BuildsOn,
    SameOutline,
}

/// <summary>What a run showed about a violation's cause. Each protocol has its own kind, and the judge only compares them.</summary>
internal abstract record Symptom
{
    /// <summary>How much had to come together for it. Of the scenarios that show one fault, the simplest should report it.</summary>
    public virtual int Complexity => 0;

    /// <summary>Whether the fault behind this symptom also accounts for <paramref name="later"/>.</summary>
    public virtual bool Explains(Symptom later, Kinship kinship) => this == later;
}
