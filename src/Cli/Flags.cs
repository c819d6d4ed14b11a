using System.CommandLine;
using System.CommandLine.Parsing;
using System.Globalization;
using System.Text.RegularExpressions;

namespace Conformance.Cli;

/// <summary>Options whose bad values get a message that says what would be right, and quoting for commands that we print.</summary>
internal static partial class Flags
{
    private const double MaxSeconds = 86_400;

    public static Option<T?> Parsed<T>(string name, string placeholder, string description, string expected, Func<string, T?> parse)
        where T : struct =>
        new(name)
        {
            HelpName = placeholder,
            Arity = ArgumentArity.ExactlyOne,
            Description = description,
            CustomParser = result =>
            {
                var value = parse(result.Tokens[^1].Value);
                if (value is null)
                    result.AddError($"{name} takes {expected}, not \"{result.Tokens[^1].Value}\".");
                return value;
            },
        };

    public static Option<int?> Number(string name, string description, int least, int most) =>
        Parsed<int>(name, "N", description, $"a whole number from {least} to {most}", text =>
            int.TryParse(text, CultureInfo.InvariantCulture, out var value) && value >= least && value <= most ? value : null
        );

    public static Option<TimeSpan?> Seconds(string name, string description, double least) =>
        Parsed<TimeSpan>(name, "SECONDS", description, $"seconds from {least} to {MaxSeconds}", text =>
            double.TryParse(text, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out var value)
            && value >= least
            && value <= MaxSeconds
                ? TimeSpan.FromSeconds(value)
                : null
        );

    public static Option<string?> Text(string name, string placeholder, string description) =>
        new(name) { HelpName = placeholder, Description = description };

    public static Option<bool> Switch(string name, string description) =>
        new(name) { Description = description, Arity = ArgumentArity.Zero };

    public static Option<string?> Output(string placeholder, string description, bool required = false) =>
        new("--output", "-o")
        {
            HelpName = placeholder,
            Description = description,
            Required = required,
        };

    public static Option<bool> Verbose() => Switch("--verbose", "Print a line for every scenario, and whole conversations.");

    public static Option<string[]> Features() =>
        new("--features") { HelpName = "PATH", Description = "Run these feature files or directories instead of the built-in ones." };

    /// <summary>Those of the options that were given, for a command that reruns something.</summary>
    public static string Repeated(ParseResult parsed, Option[] options) =>
        string.Concat(
            options
                .Select(parsed.GetResult)
                .OfType<OptionResult>()
                .Where(result => !result.Implicit)
                .SelectMany(result =>
                    result.Tokens.Select(token => $" {result.Option.Name} {Quote(token.Value)}").DefaultIfEmpty($" {result.Option.Name}")
                )
        );

    /// <summary>One word for a POSIX shell.</summary>
    public static string Quote(string word) => Plain().IsMatch(word) ? word : $"'{word.Replace("'", @"'\''", StringComparison.Ordinal)}'";

    public static string WithoutPasswords(string message) => UrlPassword().Replace(message, "$1****@");

    [GeneratedRegex(@"^[\w@%+=:,./-]+$")]
    private static partial Regex Plain();

    [GeneratedRegex(@"(://[^:/\s]*:).*@")]
    private static partial Regex UrlPassword();
}
