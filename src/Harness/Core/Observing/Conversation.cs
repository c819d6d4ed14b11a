using System.Text.RegularExpressions;
using Conformance.Apps.Text;

namespace Conformance.Harness.Core.Observing;

/// <summary>What was said during a scenario, with passwords hidden and everything printable.</summary>
internal sealed class Conversation(SecretMask? mask = null)
{
    public const string Hidden = SecretMask.Stars;

    // A report must stay readable when a target sends a megabyte on one line, or thousands of lines.
    private const int MaxLineLength = 240;
    private const int MaxMessageLength = 4 * MaxLineLength;
    private const int KeptAtStart = 40;
    private const int KeptAtEnd = 160;

    private readonly List<Line> _lines = [];
    private int _omitted;

    /// <summary>While set, nothing is recorded.</summary>
    public bool IsMuted { get; set; }

    /// <summary>An account that the server may echo. It is hidden only as a whole word, since it is often short.</summary>
    public string? Account { get; set; }

    /// <summary>While set, the lines that are added are routine, such as those of a login, and short reports leave them out.</summary>
    public bool IsRoutine { get; set; }

    /// <summary>The lines that are not routine. Null if that is all of them, or none.</summary>
    public IReadOnlyList<string>? Gist =>
        _lines.FindAll(line => !line.IsRoutine) is { Count: > 0 } gist && gist.Count < _lines.Count ? [.. gist.Select(Show)] : null;

    public IReadOnlyList<string> Lines =>
        [
            .. _lines.Take(KeptAtStart).Select(Show),
            .. _omitted > 0 ? (string[])[$"# {_omitted} lines left out"] : [],
            .. _lines.Skip(KeptAtStart).Select(Show),
        ];

    /// <summary>Adds a line. The caller may change its text later, as a transfer does when it ends.</summary>
    public Line Add(string mark, string text)
    {
        var line = new Line(mark) { Text = text, IsRoutine = IsRoutine };
        if (IsMuted)
            return line;
        _lines.Add(line);
        if (_lines.Count > KeptAtStart + KeptAtEnd)
        {
            _lines.RemoveAt(KeptAtStart);
            _omitted++;
        }

        return line;
    }

    public void Note(string text) => Add("#", text);

    /// <summary>Makes text fit for a report. The password goes first, so that cutting cannot leave a part of it.</summary>
    public string Clean(string text) => Cut(mask?.Hide(text) ?? text, MaxMessageLength);

    /// <inheritdoc cref="SecretMask.NotePublic"/>
    public void NotePublic(string text) => mask?.NotePublic(text);

    private string Cut(string text, int limit)
    {
        if (!string.IsNullOrEmpty(Account))
            text = Regex.Replace(text, $@"(?<![\p{{L}}\d]){Regex.Escape(Account)}(?![\p{{L}}\d])", Hidden, RegexOptions.IgnoreCase);
        return text.Length <= limit
            ? WireText.Printable(text)
            : $"{WireText.Printable(text.AsSpan(0, limit / 2))}... ({text.Length} characters)";
    }

    private string Show(Line line) => $"{line.Mark} {Cut(mask?.Hide(line.Text) ?? line.Text, MaxLineLength)}";

    internal sealed class Line(string mark)
    {
        public string Mark => mark;

        public bool IsRoutine { get; init; }

        public required string Text { get; set; }
    }
}
