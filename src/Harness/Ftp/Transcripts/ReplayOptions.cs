namespace Conformance.Harness.Ftp.Transcripts;

/// <summary>How transcripts are replayed.</summary>
internal sealed record ReplayOptions
{
    /// <summary>Texts and the lines of listings are compared too.</summary>
    public bool Exact { get; init; }

    /// <summary>If set, differences are accepted. It is called with each transcript that differed, and with its new text.</summary>
    public Action<Transcript, string>? Update { get; init; }
}
