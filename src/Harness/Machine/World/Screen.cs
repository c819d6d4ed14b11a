using Conformance.Apps.Text;
using Conformance.Harness.Core.Observing;
using Conformance.Stack.Sockets;

namespace Conformance.Harness.Machine.World;

/// <summary>Keeps what is written to it, and puts it into the conversation a line at a time.</summary>
internal sealed class Screen(Conversation conversation, string mark) : OutputStream
{
    private readonly List<byte> _bytes = [];
    private Conversation.Line? _open;
    private int _lineStart;

    // The part of the open line that was taken.
    private string _opened = "";

    public string Text => WireText.Decode([.. _bytes]);

    /// <summary>Returns the text, and starts afresh.</summary>
    public string Take()
    {
        var text = Text;
        _bytes.Clear();
        (_lineStart, _opened) = (0, _open?.Text ?? "");
        return text;
    }

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        const int Kept = 1024;
        for (int length; !buffer.IsEmpty; buffer = buffer[length..])
        {
            length = buffer.IndexOf((byte)'\n') is >= 0 and var end ? end + 1 : buffer.Length;
            _bytes.AddRange(buffer[..length]);
            _open ??= conversation.Add(mark, "");
            _open.Text =
                _opened + WireText.Decode([.. _bytes.GetRange(_lineStart, Math.Min(Kept, _bytes.Count - _lineStart))]).TrimEnd('\n', '\r');
            if (buffer[length - 1] == '\n')
                (_open, _opened, _lineStart) = (null, "", _bytes.Count);
        }
    }
}
