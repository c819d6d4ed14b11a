namespace Conformance.Fuzzing.Scripts;

/// <summary>One thing that a random script does. Any part can be left out, and the rest is still fair to a correct stack.</summary>
/// <param name="Kind">What is unusual about it, in a few words. Empty if nothing is.</param>
internal abstract record ScriptPart(string Kind);

/// <summary>A step that comes before the connection is opened.</summary>
internal sealed record Preparation(string Kind, string Step) : ScriptPart(Kind);

/// <summary>How the last data is sent, in the words of the step that sends it.</summary>
internal sealed record Finale(string Kind, string Style) : ScriptPart(Kind);

/// <summary>An <c>in</c> row.</summary>
internal sealed record Shot(string Kind, string Flags, long Sequence, int Length) : ScriptPart(Kind)
{
    public string Pause { get; init; } = "";

    public string Acknowledgment { get; init; } = "";

    public string Window { get; init; } = "";

    public string With { get; init; } = "";
}
