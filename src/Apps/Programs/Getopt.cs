namespace Conformance.Apps.Programs;

/// <summary>A command line does not fit the program's usage.</summary>
internal sealed class UsageException(string message) : FormatException(message);

/// <summary>Flags as getopt(3) reads them, before or after the operands.</summary>
internal sealed class Getopt
{
    private readonly List<(char Letter, string Value)> _flags = [];

    /// <param name="arguments">The command line without the program's name.</param>
    /// <param name="letters">The flags. A colon follows one that takes a value.</param>
    /// <exception cref="UsageException">A flag is unknown or lacks its value.</exception>
    public Getopt(IEnumerable<string> arguments, string letters)
    {
        var left = new Queue<string>(arguments);
        while (left.TryDequeue(out var argument) && argument != "--")
        {
            if (argument is not ['-', _, ..])
                Operands.Add(argument);
            else
                Read(argument, letters, left);
        }
        Operands.AddRange(left);
    }

    public List<string> Operands { get; } = [];

    /// <summary>Every flag in order, with an empty value if it takes none.</summary>
    public IReadOnlyList<(char Letter, string Value)> Flags => _flags;

    /// <summary>The last value of a flag, or null if it was not given.</summary>
    public string? this[char letter] => _flags.FindLast(flag => flag.Letter == letter).Value;

    public bool Has(char letter) => this[letter] is not null;

    private void Read(string argument, string letters, Queue<string> left)
    {
        for (var i = 1; i < argument.Length; i++)
        {
            var letter = argument[i];
            if (letter == ':' || !letters.Contains(letter, StringComparison.Ordinal))
            {
                // What follows an equals sign may be a password.
                throw new UsageException($"unknown option {(letter == '-' ? argument.Split('=')[0] : $"-{letter}")}");
            }

            if (!letters.Contains($"{letter}:", StringComparison.Ordinal))
            {
                _flags.Add((letter, ""));
                continue;
            }
            _flags.Add(
                (
                    letter,
                    i + 1 < argument.Length ? argument[(i + 1)..]
                    : left.TryDequeue(out var value) ? value
                    : throw new UsageException($"-{letter} needs a value")
                )
            );
            return;
        }
    }
}
