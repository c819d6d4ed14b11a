using Conformance.Stack.Simulation;

namespace Conformance.Stack.Tcp;

/// <summary>
/// A task's wait for a socket. A socket borrows one only while it is waited for, so thousands of sockets share the few that are in
/// the cache.
/// </summary>
internal sealed class SocketWait
{
    private TcpSocket? _socket;
    private bool _isToRead;

    private SocketWait(Simulator simulator) => Signal = new Signal(simulator, Describe);

    public Signal Signal { get; }

    private string Describe() =>
        $"{_socket!.LocalEndPoint} {(_isToRead ? "reads from" : "writes to")} {_socket.RemoteEndPoint} ({_socket.State})";

    /// <summary>The waits that one host has to lend.</summary>
    internal sealed class Pool(Simulator simulator)
    {
        private readonly Stack<SocketWait> _spares = new();

        public SocketWait Rent(TcpSocket socket, bool isToRead)
        {
            var wait = _spares.TryPop(out var spare) ? spare : new SocketWait(simulator);
            wait._socket = socket;
            wait._isToRead = isToRead;
            return wait;
        }

        /// <summary>Takes back a wait that has ended, and clears the field that held it.</summary>
        public void Return(ref SocketWait? wait)
        {
            if (wait is null)
                return;
            wait._socket = null;
            _spares.Push(wait);
            wait = null;
        }
    }
}
