using Conformance.Harness.Core.Text;
using Conformance.Harness.Ftp.Probe;

namespace Conformance.Harness.Ftp.Transcripts;

/// <summary>A command and all that follows from it. Without a command it is a new connection and its greeting.</summary>
internal sealed record Turn(int Line, Template? Command)
{
    public List<Entry> Entries { get; init; } = [];

    public string Verb => Command is null ? "" : SentCommand.Parse(Command.Source).Verb;

    public ReplyEntry? Preliminary => Entries.OfType<ReplyEntry>().FirstOrDefault(reply => reply.IsPreliminary);

    /// <summary>The first final reply. Any further one is a fault for a mock to play.</summary>
    public ReplyEntry? Final => Entries.OfType<ReplyEntry>().FirstOrDefault(reply => !reply.IsPreliminary);

    public List<DataEntry> Data => [.. Entries.OfType<DataEntry>()];

    /// <summary>Its only line of data is {*}, which stands for any data of any length.</summary>
    public bool AllowsAnyData => Data is [{ Text.IsAnything: true }];

    public bool Has(Act act) => Entries.Exists(entry => entry is ActEntry found && found.Act == act);

    public byte[] RenderData(IDictionary<string, string> values)
    {
        using var bytes = new MemoryStream();
        Data.ForEach(line => bytes.Write(line.Render(values)));
        return bytes.ToArray();
    }
}

/// <summary>An FTP conversation as people read and write it. <paramref name="Lines"/> is its text.</summary>
internal sealed record Transcript(string Name, IReadOnlyList<string> Lines, IReadOnlyList<Turn> Turns)
{
    public const string Magic = "conform-transcript";
    public const string Version = "1";
    public const string Extension = ".transcript";

    /// <summary>A transcript is read into memory whole. This leaves room for <see cref="MaxData"/> with its escapes.</summary>
    public const int MaxFileSize = 64 << 20;

    /// <summary>
    /// The most data that is recorded or made up for one transcript. Written out, it stays below <see cref="MaxFileSize"/>.
    /// </summary>
    public const int MaxData = 16 << 20;

    // These names have a value without being captured.
    public const string User = "user";
    public const string Password = "password";
    public const string WrongPassword = "wrong-password";

    private static readonly Lazy<Dictionary<string, string>> Shipped = new(() =>
        Resources.Under("transcripts").ToDictionary(file => Path.GetFileNameWithoutExtension(file.Name), file => file.Text)
    );

    /// <summary>The texts of the transcripts inside the tool, by name.</summary>
    public static IReadOnlyDictionary<string, string> Starters => Shipped.Value;

    public static bool IsUpload(string verb) => verb is "STOR" or "APPE" or "STOU";

    public static bool IsListing(string verb) => verb is "LIST" or "NLST" or "MLSD";

    public static bool IsTransfer(string verb) => verb == "RETR" || IsUpload(verb) || IsListing(verb);

    public static bool SetsUpData(string verb) => verb is "PASV" or "EPSV" or "PORT" or "EPRT";

    public static bool SetsUpTls(string verb) => verb is "AUTH" or "PBSZ" or "PROT" or "CCC";

    /// <summary>Reads the file. If there is none, it reads the starter transcript of that name.</summary>
    public static Transcript Load(string path, string? directory = null)
    {
        var file = Path.Combine(directory ?? "", path);
        if (!File.Exists(file) && Starters.TryGetValue(path, out var starter))
            return TranscriptParser.Parse((path, starter));
        return TranscriptParser.Parse((file, TextFile.Read(file, MaxFileSize)));
    }

    public string Quote(int line) => Lines[line - 1].Trim();
}
