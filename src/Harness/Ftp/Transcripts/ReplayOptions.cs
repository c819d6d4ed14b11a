namespace Conformance.Harness.Ftp.Transcripts;

/// <summary>How transcripts are replayed.</summary>
internal sealed record ReplayOptions
{
    /// <summary>Texts and the lines of listings are compared too.</summary>
    public bool Exact { get; init; }

    /// <summary>Accepts the server's behaviour: gets a transcript that differed, and its text with the new replies and data.</summary>
    public Action<Transcript, string>? Update { get; init; }
}
