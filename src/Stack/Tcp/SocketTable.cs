using Conformance.Stack.Wire;

namespace Conformance.Stack.Tcp;

/// <summary>What tells one connection from another.</summary>
internal readonly record struct ConnectionKey(Ipv4Address Local, ushort LocalPort, Ipv4Address Remote, ushort RemotePort)
{
    // Not the generated hash, which is slower and the same for every forger.
    public override int GetHashCode() => HashCode.Combine(Remote.Value, LocalPort << 16 | RemotePort);
}

/// <summary>One host's connections, by their addresses and ports.</summary>
/// <remarks>
/// A look-up in a large dictionary is two cache misses. So a small array of recent sockets is tried first. A forger who aims at one
/// of its slots gains nothing, because the dictionary still answers.
/// </remarks>
internal sealed class SocketTable
{
    private readonly Dictionary<ConnectionKey, TcpSocket> _all = [];

    // The length is a power of two, and at least the number of sockets.
    private TcpSocket?[] _recent = new TcpSocket?[16];

    // Segments come in runs for one connection, so most need no look-up.
    private TcpSocket? _likely;

    public int Count => _all.Count;

    public IReadOnlyCollection<TcpSocket> All => _all.Values;

    public TcpSocket? Find(in ConnectionKey key) => _likely is { } likely && likely.Key == key ? likely : _likely = LookUp(key);

    /// <summary>Names the socket that the next segment is probably for. It must be in the table.</summary>
    public void Expect(TcpSocket socket) => _likely = socket;

    public void Add(TcpSocket socket)
    {
        _all.Add(socket.Key, socket);
        if (_all.Count > _recent.Length)
            _recent = new TcpSocket?[2 * _recent.Length];
    }

    public void Remove(in ConnectionKey key)
    {
        _all.Remove(key);
        _recent[SlotOf(key)] = null;
        _likely = null;
    }

    private TcpSocket? LookUp(in ConnectionKey key)
    {
        var slot = SlotOf(key);
        var socket = _recent[slot];
        socket?.WarmUp();
        if (socket?.Key != key && _all.TryGetValue(key, out socket))
            _recent[slot] = socket;
        return socket;
    }

    // Ports are handed out in a row, so they spread without a hash. The odd multiplier keeps the rows of neighbouring hosts apart.
    private int SlotOf(in ConnectionKey key) =>
        (int)(key.Remote.Value * 0x9E3779B1 + key.LocalPort + key.RemotePort) & (_recent.Length - 1);
}
