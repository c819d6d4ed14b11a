namespace Conformance.Fuzzing.Inputs;

/// <summary>A target has broken an invariant or a round trip.</summary>
internal sealed class InvariantException(string message) : Exception(message)
{
    public static void Require(bool holds, string otherwise)
    {
        if (!holds)
            throw new InvariantException(otherwise);
    }

    /// <summary>
    /// Our parsers refuse input with a FormatException too, but one that the runtime threw means that a check is missing.
    /// </summary>
    public static bool IsFromRuntime(FormatException error) =>
        error.TargetSite?.DeclaringType?.Namespace?.StartsWith("System", StringComparison.Ordinal) == true;
}
