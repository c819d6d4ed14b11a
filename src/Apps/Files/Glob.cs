using System.Text.RegularExpressions;
using Conformance.Stack.Files;

namespace Conformance.Apps.Files;

/// <summary>File name expansion as in csh: ~, {a,b}, *, ? and [a-z]. A backslash takes the meaning from the next character.</summary>
internal static partial class Glob
{
    private const int MaxAlternatives = 4096;

    public static bool HasWildcards(string pattern) => pattern.AsSpan().ContainsAny("*?[{");

    public static string Escape(string text) => Special().Replace(text, @"\$0");

    /// <summary>The names in order, as relative as the pattern. A pattern that matches nothing stands for itself.</summary>
    public static List<string> Expand(IFileSystem files, string directory, string pattern, string? home)
    {
        if (home is not null && pattern is "~" or ['~', '/', ..])
            pattern = Escape(home) + pattern[1..];
        return
        [
            .. Alternatives(pattern)
                .Take(MaxAlternatives)
                .SelectMany(one => Matches(files, directory, one).DefaultIfEmpty(Escaped().Replace(one, "$1"))),
        ];
    }

    private static IEnumerable<string> Alternatives(string pattern) =>
        Braces().Match(pattern) is { Success: true } braces
            ? braces
                .Groups[1]
                .Value.Split(',')
                .SelectMany(choice => Alternatives(pattern[..braces.Index] + choice + pattern[(braces.Index + braces.Length)..]))
            : [pattern];

    private static IEnumerable<string> Matches(IFileSystem files, string directory, string pattern)
    {
        IEnumerable<string> NamesIn(string prefix, string part)
        {
            if (!part.AsSpan().ContainsAny("*?["))
                return [Escaped().Replace(part, "$1")];
            try
            {
                string[] pieces = [.. Piece().Matches(part).Select(match => match.Value)];
                return files
                    .Names(files.Resolve(directory, prefix))
                    .Where(name => (name[0] != '.' || part[0] == '.') && IsMatch(pieces, name));
            }
            catch (FileSystemException)
            {
                // No directory that we may read.
                return [];
            }
        }

        return pattern
            .Split('/')
            .Aggregate((IEnumerable<string>)[""], (prefixes, part) =>
                prefixes.SelectMany(prefix => NamesIn(prefix, part).Select(name => $"{prefix}{name}/"))
            )
            .Select(path => path[..^1])
            .Where(path => files.Find(UnixPath.Resolve(directory, path)) is not null);
    }

    /// <summary>Only the last star is ever tried again, so the time is at most the product of the lengths.</summary>
    private static bool IsMatch(string[] pieces, string name)
    {
        var (piece, star, resume) = (0, -1, 0);
        for (var at = 0; at < name.Length;)
        {
            if (piece < pieces.Length && pieces[piece] == "*")
                (star, resume) = (piece++, at);
            else if (piece < pieces.Length && IsMatch(pieces[piece], name[at]))
                (piece, at) = (piece + 1, at + 1);
            else if (star >= 0)
                (piece, at) = (star + 1, ++resume);
            else
                return false;
        }
        return pieces[piece..].All(rest => rest == "*");
    }

    private static bool IsMatch(string piece, char letter) =>
        piece switch
        {
            "?" => true,
            ['[', '!' or '^', .. { Length: > 0 } set, ']'] => !IsInSet(set, letter),
            ['[', .. var set, ']'] => IsInSet(set, letter),
            _ => piece[^1] == letter,
        };

    private static bool IsInSet(string set, char letter) =>
        SetRange().Matches(set).Any(range => range.Value[0] <= letter && letter <= range.Value[^1]);

    [GeneratedRegex(".-.|.", RegexOptions.Singleline)]
    private static partial Regex SetRange();

    [GeneratedRegex(@"(?<!\\)\{([^{}]*,[^{}]*)\}")]
    private static partial Regex Braces();

    [GeneratedRegex(@"\\.|\[[^\]]+\]|.", RegexOptions.Singleline)]
    private static partial Regex Piece();

    [GeneratedRegex(@"\\([*?\[{~\\])")]
    private static partial Regex Escaped();

    [GeneratedRegex(@"[*?\[{~\\]")]
    private static partial Regex Special();
}
