using Conformance.Apps.Text;

namespace Conformance.Harness.Processes;

/// <summary>The last lines that a command has printed, fit for a report.</summary>
/// <param name="hide">Takes the password out of a line.</param>
internal sealed class OutputTail(Func<string, string> hide)
{
    // Room for a stack trace, and a bound on what a chatty or broken target can make us hold.
    private const int MaxLines = 40;
    private const int MaxLineLength = 1000;
    private const int ShownLength = 240;

    private readonly Queue<string> _lines = new();

    /// <summary>How many lines there have been in all.</summary>
    public long Count { get; private set; }

    public IReadOnlyList<string> After(long count)
    {
        lock (_lines)
            return [.. _lines.TakeLast((int)Math.Min(MaxLines, Count - count))];
    }

    public void Clear()
    {
        lock (_lines)
            _lines.Clear();
    }

    /// <summary>Reads until the stream ends.</summary>
    public async Task FollowAsync(TextReader reader)
    {
        var line = new System.Text.StringBuilder();
        var buffer = new char[4096];
        int length;
        while ((length = await reader.ReadAsync(buffer)) > 0)
        {
            foreach (var letter in buffer.AsSpan(0, length))
            {
                if (letter == '\n')
                    Add(line);
                else if (line.Length < MaxLineLength)
                    line.Append(letter);
            }
        }

        Add(line);
    }

    private void Add(System.Text.StringBuilder builder)
    {
        var line = hide(builder.ToString().TrimEnd());
        builder.Clear();
        if (line.Length == 0)
            return;
        lock (_lines)
        {
            _lines.Enqueue(WireText.Printable(line.Length > ShownLength ? $"{line[..ShownLength]}..." : line));
            Count++;
            if (_lines.Count > MaxLines)
                _lines.Dequeue();
        }
    }
}
