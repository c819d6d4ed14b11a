using Conformance.Apps.Text;
using Conformance.Harness.Ftp.Probe;

namespace Conformance.Harness.Ftp.Transcripts;

/// <summary>Something that a transcript says, and the line where it starts.</summary>
internal abstract record Entry(int Line);

/// <summary>
/// A reply. <paramref name="Codes"/> may have an x for any digit, and <paramref name="Texts"/> are its lines without their codes.
/// </summary>
internal sealed record ReplyEntry(int Line, IReadOnlyList<string> Codes, IReadOnlyList<Template> Texts) : Entry(Line)
{
    /// <summary>The numbers of all its lines.</summary>
    public required IReadOnlyList<int> Lines { get; init; }

    /// <summary>The code that was recorded, and that a mock sends.</summary>
    public int Code => int.Parse(Codes[0] == "xxx" ? "200" : Codes[0].Replace('x', '0'), provider: null);

    public bool IsPreliminary => Codes[0][0] == '1';

    public bool Allows(int code) => FtpReply.IsAmong(code, Codes);

    /// <summary>Its lines as they go on the wire.</summary>
    public List<string> Render(IDictionary<string, string> values) =>
        [.. Texts.Select((text, index) => PrefixOfLine(index) + text.Render(values))];

    private string PrefixOfLine(int index)
    {
        if (index == Texts.Count - 1)
            return $"{Code} ";
        return index == 0 ? $"{Code}-" : "";
    }
}

/// <summary>A line of data: <paramref name="Text"/>, or else <paramref name="Binary"/>.</summary>
internal sealed record DataEntry(int Line, bool IsUpload, Template? Text, byte[] Binary) : Entry(Line)
{
    public byte[] Render(IDictionary<string, string> values) => Text is null ? Binary : WireText.Encode(Text.Render(values));
}

/// <summary>Bytes that a mock puts on the control connection as they are.</summary>
internal sealed record RawEntry(int Line, Template Text) : Entry(Line);

/// <summary>What a line that starts with "!" makes happen.</summary>
internal enum Act
{
    /// <summary>The server waits for Amount milliseconds.</summary>
    Delay,

    /// <summary>The server cuts its next reply after Amount bytes.</summary>
    Split,

    /// <summary>The server closes the control connection.</summary>
    Close,

    /// <summary>The server resets the control connection.</summary>
    Reset,

    /// <summary>The server resets the data connection.</summary>
    ResetData,

    /// <summary>The client gives the transfer up.</summary>
    Abandon,
}

internal sealed record ActEntry(int Line, Act Act, int Amount = 0) : Entry(Line);
