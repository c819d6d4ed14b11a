namespace Conformance.Harness.Core.Scheduling;

/// <summary>A target that has more to put in a report than its name.</summary>
internal interface IDescribedTarget
{
    /// <summary>How it introduced itself, as printable text.</summary>
    string? Greeting { get; }

    /// <summary>Names what the run has put on it and not yet removed, so that a resumed run can remove it.</summary>
    string? Leftover { get; }
}
