using Reqnroll.Bindings;

namespace Conformance.Harness.Core.Features;

/// <summary>A step as written, with And and But resolved to their <paramref name="Kind"/>.</summary>
internal sealed record Step(StepDefinitionType Kind, string Keyword, string Text, int Line)
{
    public string? DocString { get; init; }

    /// <summary>The data table, header first.</summary>
    public IReadOnlyList<string[]>? Table { get; init; }

    public override string ToString() => $"{Keyword}{Text}";
}
