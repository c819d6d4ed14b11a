using System.Net;
using System.Net.Sockets;

namespace Conformance.Drivers.Native;

/// <summary>Ports that only this computer can reach, for what asks for no password.</summary>
internal static class LoopbackPort
{
    /// <exception cref="IOException">The port is busy, or not ours to take.</exception>
    public static Socket Listen(int port)
    {
        var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        try
        {
            socket.Bind(new IPEndPoint(IPAddress.Loopback, port));
            socket.Listen();
            return socket;
        }
        catch (SocketException error)
        {
            socket.Dispose();
            throw new IOException($"cannot listen on {IPAddress.Loopback}:{port}: {error.Message}");
        }
    }
}
