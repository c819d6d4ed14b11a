using Conformance.Stack.Files;

namespace Conformance.Stack.Sockets;

/// <summary>The seam: all that a program sees of the machine it runs on, simulated or real.</summary>
internal sealed record Host(INetwork Network, IFileSystem Files, TimeProvider Clock);
