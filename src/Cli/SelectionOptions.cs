using System.CommandLine;
using System.Globalization;
using Conformance.Apps.Text;
using Conformance.Harness.Core.Features;

namespace Conformance.Cli;

/// <summary>The options that say which scenarios to run.</summary>
internal sealed class SelectionOptions
{
    private readonly Option<string?> _tags = Flags.Text(
        "--tags",
        "EXPR",
        "Run what matches, such as \"@must and not @rfc4217\". @slow scenarios run only if named."
    );

    private readonly Option<string[]> _only = new("--only")
    {
        HelpName = "ID",
        Description = "Run this scenario, or all whose ids continue it.",
    };

    private readonly Option<(int, int)?> _shard = Flags.Parsed<(int, int)>(
        "--shard",
        "I/N",
        "Run part I of N, counted from 1.",
        "I/N with I from 1 to N",
        ParseShard
    );

    public Option<string[]> Features { get; } = Flags.Features();

    /// <summary>Those that choose among the scenarios of the features.</summary>
    public Option[] Filters => [_tags, _only, _shard];

    public static string Listed(Scenario scenario) =>
        WireText.Printable($"{scenario.Id,-44} {scenario.Requirement.Level.Word(),-7} {scenario.Requirement.Source,-17} {scenario.Name}");

    public bool NamesFeatures(ParseResult parsed) => parsed.GetValue(Features) is [_, ..];

    public IReadOnlyList<Scenario> Scenarios(Selection selection, ParseResult parsed)
    {
        if (parsed.GetValue(Features) is [_, ..] paths)
            return selection.Apply(FeatureLoader.Load(paths));
        return selection.Apply(selection.Only.Count > 0 ? FeatureLoader.BuiltInAround(selection.Only) : FeatureLoader.BuiltIn);
    }

    public Selection Narrow(Selection all, ParseResult parsed) =>
        all with
        {
            Tags = parsed.GetValue(_tags) is { } tags ? new TagExpression(tags) : null,
            Only = [.. (parsed.GetValue(_only) ?? []).SelectMany(ids => ids.Split(',', StringSplitOptions.TrimEntries))],
            Shard = parsed.GetValue(_shard) ?? (1, 1),
        };

    private static (int, int)? ParseShard(string text) =>
        text.Split('/') is [var part, var whole]
        && int.TryParse(part, CultureInfo.InvariantCulture, out var index)
        && int.TryParse(whole, CultureInfo.InvariantCulture, out var count)
        && index >= 1
        && index <= count
            ? (index, count)
            : null;
}
