using System.Net.Sockets;

namespace Conformance.Stack.Sockets;

/// <summary>A socket operation failed. Our stack and the OS report it alike.</summary>
internal sealed class NetworkException(SocketError error) : IOException(new SocketException((int)error).Message)
{
    public SocketError Error { get; } = error;
}
