using System.Text;
using System.Text.RegularExpressions;
using Conformance.Apps.Files;

namespace Conformance.Apps.Machine.Shell;

/// <summary>A command with its words and redirections as they were written.</summary>
internal sealed record SimpleCommand(List<string> Words, List<(string Operator, string Word)> Redirections);

/// <summary>Commands joined by pipes, and the operator before them: ";", "&amp;&amp;" or "||".</summary>
internal sealed record Pipeline(string After, List<SimpleCommand> Commands);

/// <summary>The part of the Bourne shell's grammar that the machine has.</summary>
internal static partial class ShellSyntax
{
    /// <exception cref="FormatException">The line is malformed, or uses more of the grammar than there is.</exception>
    public static List<Pipeline> Parse(string line)
    {
        List<Pipeline> pipelines = [new(";", [new([], [])])];
        var tokens = new Queue<string>(Tokens(line));
        while (tokens.TryDequeue(out var token))
        {
            var command = pipelines[^1].Commands[^1];
            if (token is ";" or "&&" or "||" or "|" && command is { Words: [], Redirections: [] })
                throw Unexpected(token);
            if (token is ";" or "&&" or "||")
                pipelines.Add(new(token, [new([], [])]));
            else if (token == "|")
                pipelines[^1].Commands.Add(new([], []));
            else if (token is "<" or ">" or ">>" or "2>")
                command.Redirections.Add((token, tokens.TryDequeue(out var file) && IsWord(file) ? file : throw Unexpected(file)));
            else
                command.Words.Add(IsWord(token) ? token : throw Unexpected(token));
        }
        if (pipelines[^1] is { After: ";", Commands: [{ Words: [], Redirections: [] }] })
            pipelines.RemoveAt(pipelines.Count - 1);
        return pipelines.LastOrDefault()?.Commands[^1] is { Words: [], Redirections: [] } ? throw Unexpected(null) : pipelines;
    }

    /// <summary>The name and the unexpanded value of NAME=VALUE.</summary>
    public static (string Name, string Value)? AssignmentOf(string word) =>
        Assignment().Match(word) is { Success: true } match ? (match.Groups[1].Value, word[match.Length..]) : null;

    /// <summary>Takes a word's quotes away and fills its variables in. As a pattern, only its bare wildcards keep their meaning.</summary>
    public static string Expand(string word, Func<string, string?> variable, bool asPattern = false)
    {
        string Literal(string text) => asPattern ? Glob.Escape(text) : text;
        var (result, isQuoted) = (new StringBuilder(), false);
        for (var at = 0; at < word.Length;)
        {
            var piece = isQuoted && word[at] == '\'' ? "'" : Piece().Match(word, at).Value;
            (at, isQuoted) = (at + piece.Length, isQuoted ^ (piece == "\""));
            result.Append(
                piece switch
                {
                    "\"" => "",
                    ['\'', .. var text, '\''] => Literal(text),
                    ['\\', var letter] => Literal(isQuoted && letter is not ('"' or '$' or '\\') ? piece : $"{letter}"),
                    ['$', _, ..] => Literal(variable(piece[1..].Trim('{', '}')) ?? ""),
                    _ => isQuoted ? Literal(piece) : piece,
                }
            );
        }
        return result.ToString();
    }

    private static IEnumerable<string> Tokens(string line) =>
        Token().Matches(line).Select(match => match.Value).TakeWhile(token => token[0] != '#');

    private static bool IsWord(string token) =>
        token is not (['<' or '>' or '|' or '&' or ';' or '(' or ')' or '`', ..] or "2>" or "\"" or "'" or "\\");

    private static FormatException Unexpected(string? token) =>
        new(
            token switch
            {
                null => "syntax error: the line ends too soon",
                "\"" or "'" => "syntax error: a quote is not closed",
                _ => $"syntax error: {token} is unexpected",
            }
        );

    [GeneratedRegex("""2>|>>|&&|\|\||(?>[^\s<>|&;()`"'\\]|\\.|'[^']*'|"(?>[^"\\]|\\.)*")+|\S""")]
    private static partial Regex Token();

    [GeneratedRegex(@"\G(?:'[^']*'|\\.|\$\?|\$\w+|\$\{\w+\}|.)", RegexOptions.Singleline)]
    private static partial Regex Piece();

    [GeneratedRegex("^([A-Za-z_][A-Za-z0-9_]*)=")]
    private static partial Regex Assignment();
}
