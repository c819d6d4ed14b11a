using System.Text.RegularExpressions;

namespace Conformance.Harness.Ftp.Transcripts;

/// <summary>What people and programs write in a log in place of an address, a name or a password.</summary>
internal static partial class Masks
{
    /// <summary>This is what a password or an account is replaced with, where a log shows that it was hidden.</summary>
    public const string Hidden = "****";

    // A line has room for only so many patterns, and dates and addresses need theirs too.
    private const int MostInALine = 8;

    public static bool AreIn(string text) => Mask().IsMatch(text);

    /// <summary>The text is no real password, but stands for one.</summary>
    public static bool IsHiddenPassword(string text) => HiddenPassword().IsMatch(text) || Mask().Match(text).Length == text.Length;

    /// <summary>Cuts text at each mask, and puts a pattern that matches anything in its place.</summary>
    /// <remarks>In a path, the pattern's example must be a name that every server accepts, which "***" is not.</remarks>
    public static IEnumerable<(string Text, bool IsName)> Cut(string text, bool isPath)
    {
        var end = 0;
        foreach (var mask in Mask().Matches(text).Take(MostInALine))
        {
            var example = isPath && !mask.Value.All(letter => char.IsAsciiLetterOrDigit(letter) || letter == '.') ? "masked" : mask.Value;
            yield return (text[end..mask.Index], false);
            yield return ($"{{*:{example}}}", true);
            end = mask.Index + mask.Length;
        }

        yield return (text[end..], false);
    }

    // The first alternative is an IP address of which at least one part is not a number.
    [GeneratedRegex(
        @"(?<![\w.*\#])(?![0-9.]{7,15}(?![\w*\#?]))(?:[0-9xXyYzZ*\#?_]{1,4}\.){3}[0-9xXyYzZ*\#?_]{1,4}(?![\w*\#])
        | \*{3,} | \#{3,} | [•█]{3,}
        | (?<![A-Za-z])(?:x{3,}|X{3,}|y{3,}|Y{3,})(?![A-Za-z])
        | <(?!DIR>|CRLF>)[A-Za-z][A-Za-z0-9 _.-]{0,30}>
        | \[(?i:redacted|hidden|masked|removed|censored|snip|ip|host|user)\] | \bREDACTED\b",
        RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex Mask();

    // "Turtle Power!" is what wget -S prints.
    [GeneratedRegex(@"^(?:[*xX#.?•]*|\(hidden\)|<\*>|Turtle Power!)$")]
    private static partial Regex HiddenPassword();
}
