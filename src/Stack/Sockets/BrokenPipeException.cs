namespace Conformance.Stack.Sockets;

/// <summary>Nobody reads what a program writes any more.</summary>
internal sealed class BrokenPipeException() : IOException("Broken pipe");
