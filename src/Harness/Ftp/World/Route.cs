using Conformance.Harness.Ftp.Probe;

namespace Conformance.Harness.Ftp.World;

/// <summary>The choices that a scenario leaves to the harness. A violation is confirmed by making them differently.</summary>
internal sealed record Route
{
    /// <summary>Files are made and examined in the scenario's own session wherever that is possible.</summary>
    public static Route Usual { get; } = new();

    /// <summary>The command that sets up data connections, or null for the usual one.</summary>
    public string? DataCommand { get; init; }

    /// <summary>The steps, by index, that may make or examine files in the scenario's own session. Null stands for all.</summary>
    public IReadOnlyList<int>? SharingSteps { get; init; }

    /// <summary>Set if the attempt runs beside other scenarios.</summary>
    public QuietSignal? Quiet { get; init; }

    public bool LetsShare(int step) => SharingSteps?.Contains(step) != false;
}
