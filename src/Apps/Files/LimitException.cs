namespace Conformance.Apps.Files;

/// <summary>A file holds, or a peer sent, more than a stated limit.</summary>
internal sealed class LimitException(string message) : IOException(message);
