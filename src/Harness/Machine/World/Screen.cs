using Conformance.Apps.Text;
using Conformance.Harness.Core.Observing;
using Conformance.Stack.Sockets;

namespace Conformance.Harness.Machine.World;

/// <summary>Keeps what is written to it, and puts it into the conversation a line at a time.</summary>
internal sealed class Screen(Conversation conversation, string mark) : OutputStream
{
    // A program may print a whole binary file as one line, which would swamp the report.
    private const int MaxShownLineLength = 1024;

    private readonly List<byte> _bytes = [];
    private Conversation.Line? _unfinishedLine;
    private int _lineStart;

    // Take may come in the middle of a line. This keeps the start of that line for the conversation.
    private string _takenPartOfLine = "";

    public string Text => WireText.Decode([.. _bytes]);

    /// <summary>Returns the text, and starts afresh.</summary>
    public string Take()
    {
        var text = Text;
        _bytes.Clear();
        _lineStart = 0;
        _takenPartOfLine = _unfinishedLine?.Text ?? "";
        return text;
    }

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        while (!buffer.IsEmpty)
        {
            var lineEnd = buffer.IndexOf((byte)'\n');
            var length = lineEnd < 0 ? buffer.Length : lineEnd + 1;
            _bytes.AddRange(buffer[..length]);
            buffer = buffer[length..];

            var shown = _bytes.GetRange(_lineStart, Math.Min(MaxShownLineLength, _bytes.Count - _lineStart));
            _unfinishedLine ??= conversation.Add(mark, "");
            _unfinishedLine.Text = _takenPartOfLine + WireText.Decode([.. shown]).TrimEnd('\n', '\r');
            if (lineEnd >= 0)
            {
                _unfinishedLine = null;
                _takenPartOfLine = "";
                _lineStart = _bytes.Count;
            }
        }
    }
}
