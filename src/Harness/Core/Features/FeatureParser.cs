using System.Text.RegularExpressions;
using Conformance.Harness.Text;
using Gherkin;
using Gherkin.CucumberMessages;
using Gherkin.CucumberMessages.Pickles;
using Reqnroll.Bindings;
using Messages = Io.Cucumber.Messages.Types;

namespace Conformance.Harness.Core.Features;

/// <summary>Turns one feature file into scenarios.</summary>
internal sealed partial class FeatureParser
{
    private readonly string _file;
    private readonly string _text;
    private readonly Messages.GherkinDocument _document;
    private readonly Dictionary<string, (Messages.Scenario Scenario, Messages.Rule? Rule)> _scenarios = [];
    private readonly Dictionary<string, Messages.Step> _steps = [];

    private FeatureParser(string file, string text, Messages.GherkinDocument document)
    {
        _file = file;
        _text = text;
        _document = document;
        foreach (var child in (document.Feature ?? throw InputException.At(file, 1, "there is no Feature in this file")).Children)
        {
            Index(child.Background, child.Scenario, null);
            foreach (var inner in child.Rule?.Children ?? [])
                Index(inner.Background, inner.Scenario, child.Rule);
        }
    }

    /// <exception cref="InputException">The file has a syntax error, a bad tag, or nothing to run.</exception>
    public static IReadOnlyList<Scenario> Parse(string file, string text)
    {
        var ids = new NodeIds(file);
        Messages.GherkinDocument document;
        try
        {
            // Text that was pasted from a web page has no-break spaces.
            text = string.Join(
                '\n',
                text.Split('\n').Select(line => line.Contains('\u00A0', StringComparison.Ordinal) ? WithPlainSpaces(line) : line)
            );
            var syntax = new Parser { StopAtFirstError = true }.Parse(new StringReader(text));
            document = new AstMessagesConverter(ids).ConvertGherkinDocumentToEventArgs(syntax, file);
        }
        catch (ParserException error)
        {
            throw InputException.At(file, error.Location?.Line ?? 1, Explain(error));
        }

        var parser = new FeatureParser(file, text, document);
        return parser._scenarios.Count > 0
            ? [.. new PickleCompiler(ids).Compile(document).Select(parser.ToScenario)]
            : throw InputException.At(file, (int)document.Feature.Location.Line, "the feature has no scenarios");
    }

    private static string Explain(ParserException error) =>
        error is UnexpectedTokenException unexpected
            ? $"syntax error: \"{unexpected.ReceivedToken.Line.GetLineText().Trim()}\" "
                + "is not a step, a tag or a heading that can stand here"
            : $"syntax error: {Position().Replace(error.Message, "")}";

    // Few steps have stray spaces, and setting the pattern up would be a tenth of a short run.
    private static string WithPlainSpaces(string text) =>
        text.AsSpan().ContainsAny('\t', '\u00A0') || text.Contains("  ", StringComparison.Ordinal)
            ? SpacesOutsideQuotes().Replace(text, match => match.Groups[1].Success ? match.Value : " ")
            : text;

    private static string Slug(string text) => NotSlug().Replace(text.ToLowerInvariant(), "-").Trim('-');

    private static string RowSuffix(Messages.Scenario outline, string rowId)
    {
        // The first cell names the row, so that ids survive reordering. Rows that it cannot tell apart are numbered.
        var rows = outline.Examples.SelectMany(examples => examples.TableBody).ToList();
        var names = rows.ConvertAll(row => Slug(row.Cells.FirstOrDefault()?.Value ?? ""));
        var index = rows.FindIndex(row => row.Id == rowId);
        return names.Contains("") || names.Distinct().Count() < names.Count ? $".{index + 1}" : $".{names[index]}";
    }

    /// <summary>The scenario's description on one line, with the values of its row if it is an outline.</summary>
    private static string Sentence(Messages.Scenario written, Messages.Pickle pickle)
    {
        var sentence = string.Join(' ', (written.Description ?? "").Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));
        foreach (var examples in written.Examples)
        {
            var row = examples.TableBody.Find(row => pickle.AstNodeIds.Contains(row.Id));
            foreach (var (heading, cell) in examples.TableHeader.Cells.Zip(row?.Cells ?? []))
                sentence = sentence.Replace($"<{heading.Value}>", cell.Value, StringComparison.Ordinal);
        }

        return sentence;
    }

    private void Index(Messages.Background? background, Messages.Scenario? scenario, Messages.Rule? rule)
    {
        foreach (var step in (background?.Steps ?? []).Concat(scenario?.Steps ?? []))
            _steps[step.Id] = step;
        if (scenario is null)
            return;
        _scenarios[scenario.Id] = (scenario, rule);
        if (scenario.Steps.Count == 0)
            throw InputException.At(_file, (int)scenario.Location.Line, "the scenario has no steps");
        if (scenario.Examples.Find(examples => examples.TableBody.Count == 0) is { } empty)
            throw InputException.At(_file, (int)empty.Location.Line, "the examples have no rows");
        // Gherkin takes a misspelt first step for a line of description, which would silently drop it.
        if (LooksLikeStep().Match(scenario.Description ?? "") is { Success: true } lost)
        {
            throw InputException.At(
                _file,
                (int)scenario.Location.Line + 1,
                $"syntax error: \"{lost.Value.Trim()}\" does not start with Given, When or Then"
            );
        }
    }

    private Scenario ToScenario(Messages.Pickle pickle)
    {
        var (written, rule) = _scenarios[pickle.AstNodeIds[0]];
        var line = (int)written.Location.Line;
        var tags = pickle.Tags.ConvertAll(tag => tag.Name);

        // Tags come from the outside in, so the last is the most specific.
        string? Last(string prefix) => tags.FindLast(tag => tag.StartsWith(prefix, StringComparison.Ordinal))?[prefix.Length..];
        var id = Last("@id:")
            ?? $"{Slug(Path.GetFileNameWithoutExtension(_file))}.{(Slug(written.Name) is { Length: > 0 } name ? name : $"line-{line}")}";
        if (!ValidId().IsMatch(id))
            throw InputException.At(_file, line, $"the id \"{id}\" may hold only letters, digits, dots, hyphens and underscores");
        var harm = Last("@harm:") is not { } word
            ? (Harm?)null
            : Spelling.Parse<Harm>(word)
                ?? throw InputException.At(
                    _file,
                    line,
                    $"unknown harm \"{word}\"; use {string.Join(", ", Enum.GetValues<Harm>().Select(value => value.Word()))}"
                );
        var level = tags.Select(tag => Spelling.Parse<Level>(tag[1..])).LastOrDefault(found => found is not null) ?? Level.Must;
        List<string> sources =
        [
            .. tags.Where(tag => SourceTag().IsMatch(tag)).Select(tag => tag[1..]).Reverse().DistinctBy(source => source.Split(':')[0]),
        ];

        // Only the level and harm in force stay, or a tag expression would also match those that they override.
        tags.RemoveAll(tag =>
            Spelling.Parse<Level>(tag[1..]) is not null
            || (tag.StartsWith("@harm:", StringComparison.Ordinal) && tag != $"@harm:{harm?.Word()}")
        );
        tags.Add($"@{level.Word()}");
        id += pickle.AstNodeIds.Count > 1 ? RowSuffix(written, pickle.AstNodeIds[1]) : "";
        var requirement = new Requirement(id, level, sources.FirstOrDefault(""), harm) { Sentence = Sentence(written, pickle) };
        return new Scenario(requirement, pickle.Name, ToSteps(pickle))
        {
            Feature = _document.Feature.Name,
            File = _file,
            Line = line,
            Tags = [.. tags.Distinct()],
            Origin = new Origin(_text, _document, rule, written, pickle),
            Sources = sources,
        };
    }

    private List<Step> ToSteps(Messages.Pickle pickle)
    {
        var kind = StepDefinitionType.Given;
        return pickle.Steps.ConvertAll(step =>
        {
            var written = _steps[step.AstNodeIds[0]];
            kind = step.Type switch
            {
                Messages.PickleStepType.CONTEXT => StepDefinitionType.Given,
                Messages.PickleStepType.ACTION => StepDefinitionType.When,
                Messages.PickleStepType.OUTCOME => StepDefinitionType.Then,
                _ => kind,
            };
            return new Step(kind, written.Keyword, WithPlainSpaces(step.Text), (int)written.Location.Line)
            {
                DocString = step.Argument?.DocString?.Content,
                Table = step.Argument?.DataTable?.Rows.ConvertAll(row => row.Cells.Select(cell => cell.Value).ToArray()),
            };
        });
    }

    [GeneratedRegex(@"^\(\d+:\d+\): ")]
    private static partial Regex Position();

    [GeneratedRegex(@"[^\p{L}\p{Nd}]+")]
    private static partial Regex NotSlug();

    [GeneratedRegex(@"^[\w.-]+$")]
    private static partial Regex ValidId();

    [GeneratedRegex(@"^@(?!id:|harm:|after:)[\w.-]+:.")]
    private static partial Regex SourceTag();

    [GeneratedRegex(@"^[ \t]*((?i:given|when|then)\b.*|\w+ (I|the server) .*[^.\s])[ \t]*$", RegexOptions.Multiline)]
    private static partial Regex LooksLikeStep();

    [GeneratedRegex(@"(""(?:[^""\\]|\\.)*""|/.*/)|[ \t\u00A0]+", RegexOptions.NonBacktracking)]
    private static partial Regex SpacesOutsideQuotes();

    /// <summary>Cucumber Messages need ids that differ between files too.</summary>
    private sealed class NodeIds(string file) : IIdGenerator
    {
        private int _count;

        public string GetNewId() => $"{file}#{_count++}";
    }
}
