namespace Conformance.Apps.Serial.Common;

/// <summary>A transfer cannot go on.</summary>
internal sealed class TransferException(string message) : IOException(message)
{
    /// <summary>The other side has stopped already, so whatever we sent now would be typed at its shell.</summary>
    public bool IsPeerGone { get; init; }

    public static TransferException CancelledByPeer() => new("the other side cancelled the transfer") { IsPeerGone = true };
}
