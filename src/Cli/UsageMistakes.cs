using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
using System.CommandLine.Parsing;
using System.Text.RegularExpressions;
using Conformance.Apps.Text;

namespace Conformance.Cli;

/// <summary>Says which word of a command line is wrong. It repeats only names, because any other word may be a password.</summary>
internal static partial class UsageMistakes
{
    /// <summary>Null if there is no mistake.</summary>
    public static string? In(ParseResult parsed, string[] arguments)
    {
        if (parsed.Tokens is [{ Type: TokenType.Argument } first, ..])
            return $"{InsteadOfCommand(first.Value, parsed.RootCommandResult.Command)} See conform --help.";
        if (parsed.Action is HelpAction)
            return null;
        var command = parsed.CommandResult.Command;
        var seeHelp = command is RootCommand ? "See conform --help." : $"See conform {command.Name} --help.";
        // The parser takes an unknown option for an argument, and would then blame the word after it.
        if (FirstUnknownOption(parsed) is { } option)
            return $"{UnknownOption(option, command)} {seeHelp}";
        if (parsed.Errors.Count == 0 || parsed.Action is not ParseErrorAction)
            return null;
        if (parsed.UnmatchedTokens is [var extra, ..])
            return $"too many arguments: {PlaceOf(extra, arguments)} is not expected. {seeHelp}";
        return $"{Flags.WithoutPasswords(parsed.Errors[^1].Message)} {seeHelp}";
    }

    private static string InsteadOfCommand(string word, Command root)
    {
        if (word is ['-', _, ..])
            return $"{UnknownOption(word, root)} A command's options go after its name.";
        if (!Name().IsMatch(word))
            return "the first word must be a command, as in conform check ftp://host/.";
        var commands = root.Subcommands.Select(command => command.Name).Append(Program.HelpCommand);
        return $"unknown command {word}.{Suggestion(Nearest.To(word, commands))}";
    }

    private static string? FirstUnknownOption(ParseResult parsed)
    {
        var options = parsed.CommandResult.Command.Options;
        var isValue = false;
        foreach (var token in parsed.Tokens.TakeWhile(token => token.Type != TokenType.DoubleDash))
        {
            if (token is { Type: TokenType.Argument, Value: ['-', _, ..] } && !isValue && !Path.Exists(token.Value))
                return token.Value;
            isValue = token.Type == TokenType.Option
                && options.Any(option => NamesOf(option).Contains(token.Value) && option.Arity.MinimumNumberOfValues > 0);
        }

        return null;
    }

    private static string UnknownOption(string word, Command command)
    {
        var name = word.Split('=', ':')[0];
        var meant = Nearest.To(name, command.Options.SelectMany(NamesOf).Append("--help"));
        // A value may be joined to a short option, as in -psecret.
        if (meant is null && name is ['-', not '-', ..])
            name = name[..2];
        return $"unknown option {name}.{Suggestion(meant)}";
    }

    private static string PlaceOf(string word, string[] arguments)
    {
        var index = Array.LastIndexOf(arguments, word);
        return index < 0 ? "the value joined to an option" : $"word {index} after \"{arguments[0]}\"";
    }

    private static IEnumerable<string> NamesOf(Option option) => option.Aliases.Prepend(option.Name);

    private static string Suggestion(string? name) => name is null ? "" : $" Did you mean {name}?";

    [GeneratedRegex(@"^[\w-]+$")]
    private static partial Regex Name();
}
