using System.Text;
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
                .Distinct()
            : [pattern];

    private static IEnumerable<string> Matches(IFileSystem files, string directory, string pattern)
    {
        IEnumerable<string> NamesIn(string prefix, string part)
        {
            if (!part.AsSpan().ContainsAny("*?["))
                return [Escaped().Replace(part, "$1")];
            try
            {
                var wanted = ToRegex(part);
                return files
                    .Names(UnixPath.Resolve(directory, prefix))
                    .Where(name => (name[0] != '.' || part[0] == '.') && wanted.IsMatch(name));
            }
            catch (Exception error) when (error is FileSystemException or ArgumentException)
            {
                // No directory that we may read, or a range such as [z-a].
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

    private static Regex ToRegex(string part)
    {
        var regex = new StringBuilder("^");
        foreach (var piece in Piece().Matches(part).Select(match => match.Value))
        {
            regex.Append(
                piece switch
                {
                    "*" => ".*",
                    "?" => ".",
                    ['[', '!' or '^', .. { Length: > 0 } set, ']'] => $"[^{EscapeSet(set)}]",
                    ['[', .. var set, ']'] => $"[{EscapeSet(set)}]",
                    _ => Regex.Escape(piece[^1..]),
                }
            );
        }
        return new Regex(regex.Append(@"\z").ToString(), RegexOptions.Singleline | RegexOptions.NonBacktracking);
    }

    private static string EscapeSet(string set) =>
        string.Concat(set.Select(letter => letter is '\\' or '[' or '^' ? $"\\{letter}" : $"{letter}"));

    [GeneratedRegex(@"(?<!\\)\{([^{}]*,[^{}]*)\}")]
    private static partial Regex Braces();

    [GeneratedRegex(@"\\.|\[[^\]]+\]|.", RegexOptions.Singleline)]
    private static partial Regex Piece();

    [GeneratedRegex(@"\\([*?\[{~\\])")]
    private static partial Regex Escaped();

    [GeneratedRegex(@"[*?\[{~\\]")]
    private static partial Regex Special();
}
