using System.Collections;
using Conformance.Apps.Text;

namespace Conformance.Harness.Ftp.Probe;

/// <summary>Remarks on a whole run that are no finding, in the order in which they were made. Any thread may add one.</summary>
internal sealed class RunNotes : IEnumerable<string>
{
    private readonly Lock _lock = new();
    private readonly HashSet<string> _topics = [];
    private readonly List<string> _notes = [];

    /// <summary>Adds a note, made printable, unless there is one with the same text or on the same <paramref name="topic"/>.</summary>
    public void Add(string text, string? topic = null)
    {
        var note = WireText.Printable(text);
        lock (_lock)
        {
            if ((topic is null || _topics.Add(topic)) && !_notes.Contains(note))
                _notes.Add(note);
        }
    }

    public IEnumerator<string> GetEnumerator()
    {
        lock (_lock)
            return _notes.ToList().GetEnumerator();
    }

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
