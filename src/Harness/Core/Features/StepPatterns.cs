using System.Text.RegularExpressions;

namespace Conformance.Harness.Core.Features;

/// <summary>The pieces that step patterns are built from.</summary>
internal static partial class StepPatterns
{
    /// <summary>A string in double quotes, with backslash escapes.</summary>
    public const string Quoted = "\"" + @"((?:[^""\\]|\\[\s\S])*)" + "\"";

    /// <summary>Strings in double quotes, joined by commas or "and".</summary>
    public const string QuotedList = @"(""(?:[^""\\]|\\.)*""(?:(?:,| and) ""(?:[^""\\]|\\.)*"")*)";

    /// <summary>A description of bytes, such as "text" or 100 random bytes.</summary>
    public const string Data = @"((?:""|\d|every byte value)[\s\S]*?)";

    public const string Pattern = "/(.+)/";

    /// <summary>What a pattern looks for, in the words that a report uses, and then the pattern. "no" in front reverses it.</summary>
    public const string Shown = "(no |)([^/]+?): /(.+)/";

    /// <summary>Reply codes or classes, such as "500, 501 or 504" or "2xx".</summary>
    public const string Codes = @"([1-5][0-9x]{2}(?:(?:,| or) [1-5][0-9x]{2})*)";

    public const string Duration = @"(\d{1,6}) (ms|seconds?|minutes?)";

    public static IEnumerable<string> Strings(string list) => QuotedString().Matches(list).Select(match => match.Groups[1].Value);

    public static TimeSpan Span(int count, string unit) =>
        unit == "ms" ? TimeSpan.FromMilliseconds(count)
        : unit.StartsWith('s') ? TimeSpan.FromSeconds(count)
        : TimeSpan.FromMinutes(count);

    [GeneratedRegex(Quoted)]
    private static partial Regex QuotedString();
}
