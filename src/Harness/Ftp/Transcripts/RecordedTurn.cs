using Conformance.Harness.Ftp.Probe;

namespace Conformance.Harness.Ftp.Transcripts;

/// <summary>A command and its consequences as they happened, on a wire or in a log. Without a command it is a new connection.</summary>
internal sealed class RecordedTurn(SentCommand? command)
{
    public SentCommand? Command { get; set; } = command;

    public string Verb => Command?.Verb ?? "";

    public List<FtpReply> Replies { get; } = [];

    public FtpReply? Final => Replies.Find(reply => !reply.IsPreliminary);

    /// <summary>What crossed the data connection, or null if that is not known.</summary>
    public byte[]? Data { get; set; }

    /// <summary>The client gave the transfer up.</summary>
    public bool IsAbandoned { get; set; }

    /// <summary>The server then closed the control connection, unasked.</summary>
    public bool IsHungUp { get; set; }

    /// <summary>The final reply is a guess, and these codes, such as "2xx|3xx", are as good.</summary>
    public string? OtherCodes { get; set; }

    public string? Remark { get; set; }
}
