using System.Globalization;
using System.Text.RegularExpressions;
using Conformance.Stack.Terminals;

namespace Conformance.Apps.Ftp.Interpreter;

/// <summary>The macros of macdef, within the manual's limits.</summary>
internal sealed partial class Macros
{
    public const int MaxCount = 16,
        MaxCharacters = 4096;
    private const int MaxDepth = 16;

    private readonly Dictionary<string, IReadOnlyList<string>> _macros = [];
    private int _depth;

    /// <summary>Macros have called each other without end, so all that are running must stop.</summary>
    public bool IsTooDeep { get; private set; }

    public IEnumerable<string> Names => _macros.Keys;

    public bool Has(string name) => _macros.ContainsKey(name);

    public void Clear() => _macros.Clear();

    public void Define(string name, IReadOnlyList<string> lines)
    {
        if (!Has(name) && _macros.Count == MaxCount)
            throw new CommandException($"Limit of {MaxCount} macros have already been defined.");
        var others = _macros.Where(macro => macro.Key != name).SelectMany(macro => macro.Value);
        if (others.Concat(lines).Sum(line => line.Length + 1) > MaxCharacters)
            throw new CommandException($"Macro not defined - {MaxCharacters} characters exceeded.");
        _macros[name] = lines;
    }

    public IDisposable Enter()
    {
        IsTooDeep = _depth == MaxDepth;
        _depth += IsTooDeep ? throw new CommandException($"Macros are nested more than {MaxDepth} deep.") : 1;
        return new Undo(() => _depth--);
    }

    /// <summary>The lines to run. A macro with $i in it runs once for each argument.</summary>
    public IEnumerable<string> Expand(string name, IReadOnlyList<string> arguments)
    {
        var lines = _macros.GetValueOrDefault(name) ?? throw new CommandException($"'{name}' macro not found.");
        string Argument(int number) => arguments.ElementAtOrDefault(number - 1) is { } word ? CommandLine.Quote(word) : "";
        string Fill(string line, int pass) =>
            Special()
                .Replace(line, match => match.Value switch
                    {
                        ['\\', var letter] => $"{letter}",
                        "$i" => Argument(pass),
                        _ => Argument(int.Parse(match.ValueSpan[1..], CultureInfo.InvariantCulture)),
                    });

        var loops = lines.Any(line => Special().Matches(line).Any(match => match.Value == "$i"));
        return Enumerable.Range(1, loops ? Math.Max(1, arguments.Count) : 1).SelectMany(pass => lines.Select(line => Fill(line, pass)));
    }

    [GeneratedRegex(@"\\.|\$i|\$[0-9]{1,4}")]
    private static partial Regex Special();
}
