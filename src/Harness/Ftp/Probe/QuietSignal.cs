namespace Conformance.Harness.Ftp.Probe;

/// <summary>Tells the runner that a scenario has been waiting for <paramref name="After"/>, so that the next may start.</summary>
internal sealed record QuietSignal(TimeSpan After, Action Signal);
