namespace Conformance.Fuzzing.Scripts;

/// <summary>A fault that random scripts have found in a TCP stack.</summary>
/// <param name="Message">What went wrong.</param>
/// <param name="Segments">How many rows it takes.</param>
/// <param name="Feature">The text of a feature that shows it.</param>
internal sealed record StackFinding(string Message, int Segments, string Feature)
{
    /// <summary>The last lines that the stack printed, if it died.</summary>
    public IReadOnlyList<string> Output { get; init; } = [];
}
