using Conformance.Harness.Core.Text;
using Conformance.Harness.Text;

namespace Conformance.Harness.Ftp.Transcripts.Import;

/// <summary>Turns a log or a capture into the text of a transcript.</summary>
internal static class Importer
{
    /// <summary>A capture is read into memory whole, and may hold much besides FTP.</summary>
    public const int MaxFileSize = 256 << 20;

    /// <summary>A log gets a lower limit, because each of its lines is tried against every format.</summary>
    public const int MaxLogSize = 16 << 20;

    public static string Import(string file, byte[] bytes)
    {
        if (!CaptureFile.IsCapture(bytes) && bytes.Length > MaxLogSize)
            throw new InputException($"{file}: larger than the limit of {MaxLogSize >> 20} MiB for a log");
        var (format, recorded) = CaptureFile.IsCapture(bytes)
            ? ("a capture", new CaptureImporter(file, bytes).Read())
            : LogImporter.Read(file, TextFile.Decode(bytes, file, allowsRawBytes: true));
        var text = TranscriptWriter.Write($"Imported from {format}.", recorded);
        // This throws if we have written something that we cannot read, so that the user never gets such a file.
        TranscriptParser.Parse(($"the transcript of {file}", text));
        return text;
    }
}
