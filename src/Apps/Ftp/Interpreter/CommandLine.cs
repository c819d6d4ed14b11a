using System.Text;

namespace Conformance.Apps.Ftp.Interpreter;

/// <summary>A line as it was typed, in words. Double quotes and the backslash keep spaces in a word.</summary>
internal sealed class CommandLine
{
    private readonly List<int> _starts = [];
    private readonly List<string> _words = [];
    private readonly bool _keepsBackslashes;

    /// <param name="text">The line.</param>
    /// <param name="keepsBackslashes">For Windows, where a backslash is part of a path unless a space or a quote follows it.</param>
    public CommandLine(string text, bool keepsBackslashes = false)
    {
        _keepsBackslashes = keepsBackslashes;
        Text = text;
        for (var i = 0; i < text.Length;)
        {
            if (IsBlank(text[i]))
            {
                i++;
                continue;
            }
            _starts.Add(i);
            // These two need no space after them.
            _words.Add(_words.Count == 0 && text[i] is '!' or '$' ? $"{text[i++]}" : ReadWord(ref i));
        }
    }

    public string Text { get; }

    public IReadOnlyList<string> Words => _words;

    /// <summary>The words after the command.</summary>
    public string[] Arguments => [.. _words.Skip(1)];

    /// <summary>The last word runs to the end of the text.</summary>
    public bool EndsInWord { get; private set; }

    /// <summary>Writes a word so that it is read back as one.</summary>
    public static string Quote(string word) =>
        word == "" ? "\"\"" : string.Concat(word.Select(letter => IsBlank(letter) || letter is '"' or '\\' ? $"\\{letter}" : $"{letter}"));

    public int StartOf(int word) => word < _starts.Count ? _starts[word] : Text.Length;

    /// <summary>The text from a word on, with its quotes and backslashes.</summary>
    public string From(int word) => Text[StartOf(word)..].TrimEnd();

    /// <summary>A word, or null if the line is shorter.</summary>
    public string? At(int word) => _words.ElementAtOrDefault(word);

    private static bool IsBlank(char letter) => letter is ' ' or '\t';

    private bool IsEscape(int at) => Text[at] == '\\' && at + 1 < Text.Length && (!_keepsBackslashes || Text[at + 1] is ' ' or '\t' or '"');

    private string ReadWord(ref int i)
    {
        var (word, isQuoted) = (new StringBuilder(), false);
        for (; i < Text.Length && (isQuoted || !IsBlank(Text[i])); i++)
        {
            if (Text[i] == '"')
                isQuoted = !isQuoted;
            else
                word.Append(Text[IsEscape(i) ? ++i : i]);
        }
        EndsInWord = i == Text.Length;
        return word.ToString();
    }
}
