using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Ftp.World;

namespace Conformance.Harness.Ftp.Steps;

/// <summary>Something that a step looks for in a text.</summary>
/// <param name="Pattern">Its named groups become placeholders for later steps.</param>
/// <param name="IsWanted">False if the text must not have it.</param>
/// <param name="Words">What the pattern stands for, or null if the step does not say.</param>
internal sealed record Sought(string Pattern, bool IsWanted, string? Words)
{
    public static Sought Matching(string sense, string pattern) => new(pattern, sense == "matches", null);

    public static Sought Showing(string no, string words, string pattern) => new(pattern, no.Length == 0, words);

    /// <summary>Stops the scenario unless the text is as wanted.</summary>
    /// <param name="world">Has the placeholders.</param>
    /// <param name="text">What to search.</param>
    /// <param name="account">A clause that says what came, for the message.</param>
    /// <param name="symptom">What it amounts to if the text is wrong.</param>
    public void Require(FtpWorld world, string text, string account, FtpSymptom symptom)
    {
        var match = world.Placeholders.Match(Pattern, world.Workspace.Delocalize(text));
        if (match.Success == IsWanted)
            return;
        var expected = Words ?? $"match for /{world.Placeholders.Pattern(Pattern)}/";
        var found = match.Value.Trim();
        var detail = IsWanted || account.Contains(found, StringComparison.Ordinal) ? "" : $", with \"{found}\" in it";
        var article = Words is null ? "a " : "";
        throw new ViolationException($"{account}{detail}; expected {(IsWanted ? article : "no ")}{expected}")
        {
            Symptom = symptom with { Sought = Pattern },
        };
    }
}
