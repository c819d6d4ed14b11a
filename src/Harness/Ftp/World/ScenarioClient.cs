using Conformance.Harness.Ftp.Probe;

namespace Conformance.Harness.Ftp.World;

/// <summary>One of a scenario's clients. It connects when a step first needs it, and again after it has hung up.</summary>
internal sealed class ScenarioClient(Opening opening)
{
    public Opening Opening { get; set; } = opening;

    public FtpProbe? Probe { get; set; }

    /// <summary>The scenario has sent TYPE or wants the default, so transfers do not set one.</summary>
    public bool ChoseType { get; set; }

    /// <summary>The scenario has sent commands of its own, so the session cannot be replaced by a new one.</summary>
    public bool IsInUse { get; set; }

    /// <summary>Null for whichever way works on this server.</summary>
    public string? DataCommand { get; set; }

    public bool ConnectsLate { get; set; }

    public Pace Pace { get; set; } = Pace.Full;

    public ProbeTransfer? Transfer { get; set; }
}
