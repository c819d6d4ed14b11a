namespace Conformance.Harness.Core.Features;

/// <summary>Stops a scenario that is written wrongly. It gets the status "error", and the target is not blamed.</summary>
internal sealed class FeatureException(string problem) : Exception(problem);
