using Conformance.Apps.Text;
using Conformance.Harness.Probes;
using Conformance.Harness.Text;

namespace Conformance.Harness.Transcripts;

/// <summary>Something that a transcript says, and the line where it starts.</summary>
internal abstract record Entry(int Line);

/// <summary>A reply. <paramref name="Codes"/> may have an x for any digit, and <paramref name="Texts"/> are its lines without their codes.</summary>
internal sealed record ReplyEntry(int Line, IReadOnlyList<string> Codes, IReadOnlyList<Template> Texts) : Entry(Line)
{
    /// <summary>The numbers of all its lines.</summary>
    public required IReadOnlyList<int> Lines { get; init; }

    /// <summary>The code that was recorded, and that a mock sends.</summary>
    public int Code => int.Parse(Codes[0] == "xxx" ? "200" : Codes[0].Replace('x', '0'), provider: null);

    public bool IsPreliminary => Codes[0][0] == '1';

    public bool Allows(int code) =>
        Codes.Any(pattern => pattern.Zip($"{code}").All(pair => pair.First == 'x' || pair.First == pair.Second));

    /// <summary>Its lines as they go on the wire.</summary>
    public List<string> Render(IDictionary<string, string> values) =>
        [
            .. Texts.Select(
                (text, index) =>
                    (
                        index == Texts.Count - 1 ? $"{Code} "
                        : index == 0 ? $"{Code}-"
                        : ""
                    ) + text.Render(values)
            ),
        ];
}

/// <summary>A line of data: <paramref name="Text"/>, or else <paramref name="Binary"/>.</summary>
internal sealed record DataEntry(int Line, bool IsUpload, Template? Text, byte[] Binary) : Entry(Line)
{
    public byte[] Render(IDictionary<string, string> values) => Text is null ? Binary : WireText.Encode(Text.Render(values));
}

/// <summary>Bytes that a mock puts on the control connection as they are.</summary>
internal sealed record RawEntry(int Line, Template Text) : Entry(Line);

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

/// <summary>A command and all that follows from it. Without a command it is a new connection and its greeting.</summary>
internal sealed record Exchange(int Line, Template? Command)
{
    public List<Entry> Entries { get; init; } = [];

    public string Verb => Command is null ? "" : SentCommand.Parse(Command.Source).Verb;

    public ReplyEntry? Preliminary => Entries.OfType<ReplyEntry>().FirstOrDefault(reply => reply.IsPreliminary);

    /// <summary>The first final reply. Any further one is a fault for a mock to play.</summary>
    public ReplyEntry? Final => Entries.OfType<ReplyEntry>().FirstOrDefault(reply => !reply.IsPreliminary);

    public List<DataEntry> Data => [.. Entries.OfType<DataEntry>()];

    public bool Has(Act act) => Entries.Exists(entry => entry is ActEntry found && found.Act == act);

    public byte[] RenderData(IDictionary<string, string> values)
    {
        using var bytes = new MemoryStream();
        Data.ForEach(line => bytes.Write(line.Render(values)));
        return bytes.ToArray();
    }
}

/// <summary>An FTP conversation as people read and write it. <paramref name="Lines"/> is its text.</summary>
internal sealed record Transcript(string Name, IReadOnlyList<string> Lines, IReadOnlyList<Exchange> Exchanges)
{
    public const string Magic = "conform-transcript",
        Version = "1",
        Extension = ".transcript";

    public const int MaxFileSize = 64 << 20;

    /// <summary>The most data that is recorded or made up for one transcript. Written out, it stays below <see cref="MaxFileSize"/>.</summary>
    public const int MaxData = 16 << 20;

    /// <summary>Names that have a value without being captured.</summary>
    public const string User = "user",
        Password = "password",
        WrongPassword = "wrong-password";

    private static readonly Lazy<Dictionary<string, string>> Shipped = new(() =>
        Resources.Under("transcripts").ToDictionary(file => Path.GetFileNameWithoutExtension(file.Name), file => file.Text)
    );

    /// <summary>The texts of the transcripts inside the tool, by name.</summary>
    public static IReadOnlyDictionary<string, string> Starters => Shipped.Value;

    public static bool IsUpload(string verb) => verb is "STOR" or "APPE" or "STOU";

    public static bool IsListing(string verb) => verb is "LIST" or "NLST" or "MLSD";

    public static bool IsTransfer(string verb) => verb == "RETR" || IsUpload(verb) || IsListing(verb);

    /// <summary>The file, or else the starter of that name.</summary>
    public static Transcript Load(string path, string? directory = null)
    {
        var file = Path.Combine(directory ?? "", path);
        return TranscriptParser.Parse(
            File.Exists(file) || !Starters.TryGetValue(path, out var starter) ? (file, TextFile.Read(file, MaxFileSize)) : (path, starter)
        );
    }

    public string Quote(int line) => Lines[line - 1].Trim();
}
