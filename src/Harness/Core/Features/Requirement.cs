namespace Conformance.Harness.Core.Features;

/// <summary>How binding a requirement is. Breaking a must fails; breaking the others warns.</summary>
internal enum Level
{
    Must,
    Should,
    Interop,
}

/// <summary>What a fault does to people, worst first.</summary>
internal enum Harm
{
    DataLoss,
    Security,
    Hang,
    BreaksClients,
    Cosmetic,
}

/// <summary>Who requires something, how strictly, and what is at stake. <paramref name="Id"/> names it in reports and waivers.</summary>
internal sealed record Requirement(string Id, Level Level, string Source, Harm? Harm)
{
    /// <summary>What is required, in our own words. Empty if the scenario has no description.</summary>
    public string Sentence { get; init; } = "";
}
