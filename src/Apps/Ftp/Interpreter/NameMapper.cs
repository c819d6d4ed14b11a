using System.Text;
using System.Text.RegularExpressions;
using Conformance.Stack.Files;

namespace Conformance.Apps.Ftp.Interpreter;

/// <summary>ntrans and nmap.</summary>
internal sealed partial class NameMapper
{
    public (string From, string To)? Translation { get; set; }

    public (string In, string Out)? Mapping { get; set; }

    /// <summary>The user has mapped names to a shell command.</summary>
    public bool MapsToCommand => Mapping?.Out is ['|', ..];

    public string Apply(string name)
    {
        if (Translation is var (from, to))
        {
            name = string.Concat(
                name.Select(letter =>
                    from.IndexOf(letter) is >= 0 and var at
                        ? at < to.Length
                            ? $"{to[at]}"
                            : ""
                        : $"{letter}"
                )
            );
        }

        return Mapping is var (input, output) && Fill(output, Capture(input, name)) is { Length: > 0 } mapped ? mapped : name;
    }

    /// <summary>Whether a mapped name leads further afield than the user's pattern does of itself.</summary>
    public bool Strays(string mapped)
    {
        static int Climbs(string path) => UnixPath.Names(path).Count(name => name == "..");
        var pattern = Mapping?.Out ?? "";
        return Climbs(mapped) > Climbs(pattern) || (mapped.StartsWith('/') && !pattern.StartsWith('/'));
    }

    /// <summary>Each variable takes the name up to the pattern's next character. Those that are not reached stay empty.</summary>
    private static string[] Capture(string pattern, string name)
    {
        var values = Enumerable.Repeat("", 10).ToArray();
        values[0] = name;
        var pieces = Piece().Matches(pattern).Select(match => match.Value).ToList();
        for (var i = 0; i < pieces.Count && name != ""; i++)
        {
            if (pieces[i] is ['$', >= '1' and <= '9' and var digit])
            {
                var end = i + 1 < pieces.Count && name.IndexOf(pieces[i + 1][^1]) is >= 0 and var next ? next : name.Length;
                (values[digit - '0'], name) = (name[..end], name[end..]);
            }
            else
            {
                name = name[0] == pieces[i][^1] ? name[1..] : "";
            }
        }
        return values;
    }

    private static string Fill(string pattern, string[] values)
    {
        var result = new StringBuilder();
        // Inside [a,b]: where the choice starts, and where its first part ends once the comma has come.
        int? start = null,
            comma = null;
        foreach (var piece in Piece().Matches(pattern).Select(match => match.Value))
        {
            if (piece == "[" && start is null)
            {
                start = result.Length;
            }
            else if (piece == "," && start is not null && comma is null)
            {
                comma = result.Length;
            }
            else if (piece == "]" && start is not null)
            {
                result.Length = comma > start ? comma.Value : result.Length;
                (start, comma) = (null, null);
            }
            else
            {
                result.Append(piece is ['$', var digit] ? values[digit - '0'] : piece[^1..]);
            }
        }
        return result.ToString();
    }

    [GeneratedRegex(@"\\.|\$[0-9]|.", RegexOptions.Singleline)]
    private static partial Regex Piece();
}
