using System.Text.RegularExpressions;
using Conformance.Harness.Text;

namespace Conformance.Harness.Core.Features;

/// <summary>Cucumber's tag expressions: and, or, not and brackets. The @ is optional, and @rfc959 also matches @rfc959:4.2.</summary>
internal sealed partial class TagExpression
{
    private const int MaxTokens = 500;

    private readonly string _text;
    private readonly Queue<string> _tokens;
    private readonly List<string> _tags = [];
    private readonly Func<Scenario, bool> _test;

    public TagExpression(string text)
    {
        (_text, _tokens) = (text, new Queue<string>(Token().Matches(text).Select(match => match.Value)));
        _test = _tokens.Count <= MaxTokens ? Either() : throw Malformed($"it has more than {MaxTokens} parts");
        if (_tokens.Count > 0)
            throw Malformed($"\"and\" or \"or\" is missing before \"{_tokens.Peek()}\"");
    }

    public static bool HasTag(Scenario scenario, string tag) =>
        scenario.Tags.Any(own =>
            own.StartsWith(tag, StringComparison.OrdinalIgnoreCase) && (own.Length == tag.Length || own[tag.Length] is ':' or '.')
        );

    public bool Matches(Scenario scenario) => _test(scenario);

    public bool Mentions(string tag) => _tags.Contains(tag, StringComparer.OrdinalIgnoreCase);

    private Func<Scenario, bool> Either()
    {
        var left = Both();
        return Accept("or") && Either() is var right ? scenario => left(scenario) || right(scenario) : left;
    }

    private Func<Scenario, bool> Both()
    {
        var left = Operand();
        return Accept("and") && Both() is var right ? scenario => left(scenario) && right(scenario) : left;
    }

    private Func<Scenario, bool> Operand()
    {
        if (Accept("not") && Operand() is var negated)
            return scenario => !negated(scenario);
        if (Accept("(") && Either() is var inner)
            return Accept(")") ? inner : throw Malformed("a bracket is not closed");
        if (!_tokens.TryDequeue(out var word) || word is ")" or "and" or "or")
            throw Malformed("a tag is missing");
        var tag = word.StartsWith('@') ? word : $"@{word}";
        _tags.Add(tag);
        return scenario => HasTag(scenario, tag);
    }

    private bool Accept(string token) =>
        _tokens.TryPeek(out var next) && next.Equals(token, StringComparison.OrdinalIgnoreCase) && _tokens.TryDequeue(out _);

    private InputException Malformed(string why) => new($"bad tag expression \"{_text}\": {why}");

    [GeneratedRegex(@"[()]|[^\s()]+")]
    private static partial Regex Token();
}
