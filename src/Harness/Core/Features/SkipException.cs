namespace Conformance.Harness.Core.Features;

/// <summary>Stops a scenario that does not apply to the target.</summary>
internal sealed class SkipException(string reason) : Exception(reason);
