namespace Conformance.Harness.Core.Observing;

/// <summary>The scenarios that show a violation, and how many times over they have to run.</summary>
internal sealed record Reproduction(IReadOnlyList<string> Ids, int Times);
