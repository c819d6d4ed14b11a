namespace Conformance.Harness.Running;

/// <summary>The verdict on one scenario. Its texts are printable and hold no password.</summary>
public sealed class Verdict
{
    internal Verdict(string id, Status status, string message, string details) =>
        (Id, Status, Message, Details) = (id, status, message, details);

    /// <summary>The scenario's id.</summary>
    public string Id { get; }

    /// <summary>How it ended.</summary>
    public Status Status { get; }

    /// <summary>What was found, or why it was skipped. Empty for a pass.</summary>
    public string Message { get; }

    /// <summary>The requirement, what was expected, and the conversation, on many lines.</summary>
    public string Details { get; }

    /// <summary>The status, the id and the message.</summary>
    public override string ToString() => $"{Status.Word()} {Id}{(Message.Length > 0 ? ": " : "")}{Message}";
}
