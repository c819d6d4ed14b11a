namespace Conformance.Harness.Running;

/// <summary>How a scenario ended.</summary>
public enum Status
{
    /// <summary>All its steps held.</summary>
    Pass,

    /// <summary>A must is broken.</summary>
    Fail,

    /// <summary>A should or an interoperability habit is broken.</summary>
    Warn,

    /// <summary>It does not apply, its set-up failed, or another scenario reports the same fault.</summary>
    Skip,

    /// <summary>A baseline lists its finding.</summary>
    Waived,

    /// <summary>It could not be judged.</summary>
    Error,
}
