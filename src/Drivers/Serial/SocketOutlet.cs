using System.Net.Sockets;
using Conformance.Drivers.Native;

namespace Conformance.Drivers.Serial;

/// <summary>A loopback port that carries a serial line's bytes as they are, for one client at a time.</summary>
internal sealed class SocketOutlet : ISerialOutlet
{
    // As in a real port's driver. With more, a sender would run minutes ahead of the line.
    private const int Buffered = 4096;

    private readonly Socket _listener;
    private readonly Lock _lock = new();
    private readonly List<byte> _unsent = [];
    private Socket? _client;
    private bool _hasClientEnded = true;

    /// <exception cref="IOException">The port is busy.</exception>
    public SocketOutlet(int port)
    {
        _listener = LoopbackPort.Listen(port);
        _listener.ReceiveBufferSize = Buffered;
    }

    public string Name => $"{_listener.LocalEndPoint}";

    public async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellation)
    {
        while (true)
        {
            try
            {
                // A client that has only stopped sending still gets the output, until the next one comes.
                if (_hasClientEnded)
                    Admit(await _listener.AcceptAsync(cancellation).ConfigureAwait(false));
                if (await _client!.ReceiveAsync(buffer, cancellation).ConfigureAwait(false) is > 0 and var count)
                    return count;
            }
            catch (SocketException)
            {
                // A reset is one way to leave.
            }

            _hasClientEnded = true;
        }
    }

    /// <summary>The last bytes are kept for the next client, so that it sees the prompt.</summary>
    public void Write(ReadOnlySpan<byte> bytes)
    {
        lock (_lock)
        {
            _unsent.AddRange(bytes);
            var sent = _client?.Send([.. _unsent], SocketFlags.None, out _) ?? 0;
            _unsent.RemoveRange(0, Math.Max(sent, _unsent.Count - Buffered));
        }
    }

    public void Dispose()
    {
        _client?.Dispose();
        _listener.Dispose();
    }

    private void Admit(Socket client)
    {
        client.NoDelay = true;
        client.Blocking = false;
        lock (_lock)
        {
            _client?.Dispose();
            _client = client;
        }

        _hasClientEnded = false;
        Write([]);
    }
}
