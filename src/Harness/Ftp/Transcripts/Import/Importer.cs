using Conformance.Harness.Core.Text;
using Conformance.Harness.Ftp.Transcripts.Import.Logs;
using Conformance.Harness.Text;

namespace Conformance.Harness.Ftp.Transcripts.Import;

/// <summary>Turns a log or a capture into the text of a transcript.</summary>
internal static class Importer
{
    /// <summary>A capture is read into memory whole, and may hold much besides FTP.</summary>
    public const int MaxFileSize = 256 << 20;

    /// <summary>A log gets a lower limit, because it is held as text and each of its lines is searched.</summary>
    public const int MaxLogSize = 16 << 20;

    /// <summary><paramref name="warn"/> is told what had to be guessed, if there is a result.</summary>
    public static string Import(string file, byte[] bytes, Action<string>? warn = null)
    {
        var guesses = new Guesses(file);
        string text;
        if (CaptureFile.IsCapture(bytes))
            text = TranscriptWriter.Write("Imported from a capture.", new CaptureImporter(file, bytes).Read());
        else if (bytes.Length > MaxLogSize)
            throw new InputException($"{file}: larger than the limit of {MaxLogSize >> 20} MiB for a log");
        else
            text = LogImporter.Import(file, TextFile.Decode(bytes, file, allowsRawBytes: true), guesses);
        // This throws if we have written something that we cannot read, so that the user never gets such a file.
        TranscriptParser.Parse(($"the transcript of {file}", text));
        foreach (var warning in guesses.Warnings)
            warn?.Invoke(warning);
        return text;
    }
}
