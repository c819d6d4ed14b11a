using System.Text;
using System.Text.RegularExpressions;
using Conformance.Apps.Text;

namespace Conformance.Harness.Ftp.Transcripts;

/// <summary>
/// A line of a transcript: text with escapes, and patterns in braces. It can be matched against what a peer sent, and
/// rendered to be sent. Matching takes time in proportion to the length times the number of patterns, whatever they are.
/// </summary>
internal sealed partial class Template
{
    /// <summary>Each pattern costs a pass over the line, so their number is limited to keep matching quick.</summary>
    public const int MaxPatterns = 32;

    // No value of a class is longer, which keeps each attempt to match one short.
    private const int MaxClassLength = 64;

    private static readonly Dictionary<string, (Regex? Shape, string Example)> Classes = new()
    {
        ["*"] = (null, "anything"),
        ["number"] = (Number(), "0"),
        ["date"] = (Date(), "20240201120000"),
        ["address"] = (Address(), "127.0.0.1"),
        ["port"] = (Number(), "0"),
        ["protocol"] = (Number(), "1"),
        ["h1,h2,h3,h4"] = (FourNumbers(), "127,0,0,1"),
        ["p1,p2"] = (TwoNumbers(), "0,0"),
    };

    private readonly List<Part> _parts;

    private Template(string source, List<Part> parts)
    {
        Source = source;
        _parts = parts;
    }

    public string Source { get; }

    /// <summary>It is {*} and nothing else.</summary>
    public bool IsAnything => _parts is [{ Class: "*", Name: null }];

    /// <summary>It matches more than one text, even once every name has its value.</summary>
    public bool Varies => _parts.Exists(part => part.Class is not null || part.Choices is not null);

    public IEnumerable<string> Captures => _parts.Where(part => part.Class is not null).Select(part => part.Name).OfType<string>();

    public IEnumerable<string> References => _parts.Where(part => part.Class is null).Select(part => part.Name).OfType<string>();

    /// <exception cref="FormatException">A brace is not closed, or a pattern is unknown.</exception>
    public static Template Parse(string source)
    {
        var parts = new List<Part>();
        var start = 0;
        for (var i = 0; i <= source.Length; i++)
        {
            if (i + 1 < source.Length && source[i] == '\\')
            {
                i++;
            }
            else if (i == source.Length || source[i] == '{')
            {
                if (i > start)
                    parts.Add(new Part { Text = Unescape(source[start..i]) });
                if (i == source.Length)
                    break;
                var end = source.IndexOf('}', i);
                if (end < 0)
                    throw new FormatException(@"a { is not closed; write \{ for a brace");
                parts.Add(ParsePattern(source[(i + 1)..end]));
                i = end;
                start = end + 1;
                if (parts.Count(part => part.Text is null) > MaxPatterns)
                    throw new FormatException($"a line may have at most {MaxPatterns} patterns");
            }
        }

        return new Template(source, parts);
    }

    /// <summary>The source that stands for exactly <paramref name="text"/>.</summary>
    public static string Escape(string text) =>
        WireText.Printable(text.Replace(@"\", @"\\", StringComparison.Ordinal)).Replace("{", @"\{", StringComparison.Ordinal);

    public bool Uses(string className) => _parts.Exists(part => part.Class == className);

    /// <summary>
    /// Returns a text that matches. A class takes its value from <paramref name="values"/>, or else uses its example. Captures are
    /// stored in <paramref name="values"/>.
    /// </summary>
    public string Render(IDictionary<string, string> values)
    {
        var text = new StringBuilder();
        foreach (var part in _parts)
        {
            var value = ValueOf(part, values);
            if (part is { Class: not null, Name: { } name })
                values[name] = value;
            text.Append(value);
        }

        return text.ToString();
    }

    /// <summary>On success, captures go into <paramref name="values"/>. A name that has no value yet takes one, like a capture.</summary>
    public bool Matches(string text, IDictionary<string, string> values)
    {
        var parts = _parts.ConvertAll(part => ResolveName(part, values));
        var fits = WherePartsFit(parts, text);

        if (!fits[0][0])
            return false;
        var at = 0;
        for (var i = 0; i < parts.Count; i++)
        {
            var end = parts[i].Class == "*" ? Array.IndexOf(fits[i + 1], true, at) : EndOf(parts[i], text, at, fits[i + 1]);
            if (parts[i].Name is { } name)
                values[name] = text[at..end];
            at = end;
        }

        return true;
    }

    public override string ToString() => Source;

    private static string ValueOf(Part part, IDictionary<string, string> values)
    {
        if ((part.Text ?? part.Choices?[0] ?? part.Example) is { } written)
            return written;
        if (values.TryGetValue(part.Class ?? part.Name!, out var known))
            return known;
        return part.Class is null ? part.Name! : Classes[part.Class].Example;
    }

    /// <summary>A name alone stands for its value. If it has none yet, it matches anything and captures that.</summary>
    private static Part ResolveName(Part part, IDictionary<string, string> values)
    {
        if (part is not { Class: null, Name: { } name })
            return part;
        if (values.TryGetValue(name, out var value))
            return new Part { Text = value };
        return part with { Class = "*" };
    }

    /// <summary>The result at [i][at] says whether the parts from i on match the text from there to its end.</summary>
    /// <remarks>The table is filled from the end, so no choice is ever tried twice, as it would be by backtracking.</remarks>
    private static bool[][] WherePartsFit(List<Part> parts, string text)
    {
        var fits = new bool[parts.Count + 1][];
        fits[parts.Count] = new bool[text.Length + 1];
        fits[parts.Count][text.Length] = true;
        for (var i = parts.Count - 1; i >= 0; i--)
        {
            fits[i] = new bool[text.Length + 1];
            for (var at = text.Length; at >= 0; at--)
            {
                if (parts[i].Class == "*")
                    fits[i][at] = fits[i + 1][at] || (at < text.Length && fits[i][at + 1]);
                else
                    fits[i][at] = EndOf(parts[i], text, at, fits[i + 1]) >= 0;
            }
        }
        return fits;
    }

    /// <summary>Where a part that starts at <paramref name="at"/> can end so that the rest fits, or -1.</summary>
    private static int EndOf(Part part, string text, int at, bool[] restFits)
    {
        if (part.Class is not null)
        {
            // The longest value is tried first. A shorter one is needed where the next part starts with a digit.
            for (var length = Math.Min(MaxClassLength, text.Length - at); length > 0; length--)
            {
                var matches = Classes[part.Class].Shape!.EnumerateMatches(text.AsSpan(at, length));
                if (!matches.MoveNext())
                    break;
                length = matches.Current.Length;
                if (restFits[at + length])
                    return at + length;
            }
            return -1;
        }

        foreach (var choice in part.Choices ?? (ReadOnlySpan<string>)[part.Text!])
        {
            if (at + choice.Length <= text.Length && restFits[at + choice.Length] && text.AsSpan(at).StartsWith(choice))
                return at + choice.Length;
        }

        return -1;
    }

    private static string Unescape(string source) =>
        WireText.Unescape(EscapedBrace().Replace(source, match => match.Value == @"\\" ? match.Value : match.Value[1..]));

    private static Part ParsePattern(string inside)
    {
        if (ClassPattern().Match(inside) is { Success: true } match && Classes.ContainsKey(match.Groups["class"].Value))
        {
            string? Optional(string group) => match.Groups[group].Success ? Unescape(match.Groups[group].Value) : null;
            return new Part
            {
                Class = match.Groups["class"].Value,
                Name = Optional("name"),
                Example = Optional("example"),
            };
        }

        if (inside.Contains('|', StringComparison.Ordinal))
            return new Part { Choices = Array.ConvertAll(inside.Split('|'), Unescape) };
        if (Name().IsMatch(inside))
            return new Part { Name = inside };
        var classes = string.Join(", ", Classes.Keys.Select(name => $"{{{name}}}"));
        throw new FormatException($"{{{inside}}} is not a pattern; they are {classes}, {{a|b}}, {{name=*}} and {{name}}");
    }

    [GeneratedRegex(@"\\[\\{}]")]
    private static partial Regex EscapedBrace();

    [GeneratedRegex(@"^(?:(?<name>[a-z][a-z0-9-]*)=)?(?<class>[^:=]+)(?::(?<example>.*))?$")]
    private static partial Regex ClassPattern();

    [GeneratedRegex("^[a-z][a-z0-9-]*$")]
    private static partial Regex Name();

    [GeneratedRegex(@"^[0-9]+(?:\.[0-9]+)?")]
    private static partial Regex Number();

    [GeneratedRegex(
        @"^(?:[0-9]{14}(?:\.[0-9]+)?|[A-Z][a-z]{2} +[0-9]{1,2} +(?:[0-9]{1,2}:[0-9]{2}|[0-9]{4})|[0-9]{1,2}:[0-9]{2}(?::[0-9]{2})?)"
    )]
    private static partial Regex Date();

    [GeneratedRegex(@"^(?:[0-9]{1,3}(?:\.[0-9]{1,3}){3}|[0-9A-Fa-f]*:[0-9A-Fa-f:.]*[0-9A-Fa-f])")]
    private static partial Regex Address();

    [GeneratedRegex("^[0-9]{1,3}(?:,[0-9]{1,3}){3}")]
    private static partial Regex FourNumbers();

    [GeneratedRegex("^[0-9]{1,3},[0-9]{1,3}")]
    private static partial Regex TwoNumbers();

    /// <summary>Literal text, a choice, a class (captured if it has a name), or a name alone.</summary>
    private sealed record Part
    {
        public string? Text { get; init; }

        public string[]? Choices { get; init; }

        public string? Class { get; init; }

        public string? Name { get; init; }

        public string? Example { get; init; }
    }
}
