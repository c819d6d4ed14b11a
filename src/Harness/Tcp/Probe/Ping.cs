namespace Conformance.Harness.Tcp.Probe;

/// <summary>One ICMP echo request, and the reply to it once that has come.</summary>
internal sealed class Ping : IDisposable
{
    private const int EchoReply = 0;
    private const int EchoRequest = 8;

    // The type, the code and the checksum come before the identifier, the sequence number and the data.
    private const int RestAt = 4;

    private readonly TcpProbe _probe;
    private readonly Station _from;
    private readonly byte[] _rest;

    public Ping(TcpProbe probe, Station from, int length)
    {
        _probe = probe;
        _from = from;
        _rest = [.. Octets.Two(probe.Site.NextPort()), .. Octets.Two(1), .. Octets.Text(1, length)];
        probe.Site.Peer.Heard += Hear;
    }

    public Datagram? Reply { get; private set; }

    /// <summary>The reply has the request's data, and its checksums are right.</summary>
    public bool IsFaithful =>
        Reply is { HasBadChecksum: false } && Reply.Payload.AsSpan(RestAt).SequenceEqual(_rest) && Octets.Checksum(Reply.Payload) == 0;

    public void Send()
    {
        _probe.Log(">", null, $"ping from {_from} with {_rest.Length - 4} bytes");
        _probe.Site.Peer.Send(Datagram.OfIcmp(_from.Address, _probe.Site.Peer.StackAddress, EchoRequest, 0, _rest));
    }

    public Task<bool> IsAnsweredAsync(TimeSpan limit) => _probe.UntilAsync(() => Reply is not null, limit);

    public void Dispose() => _probe.Site.Peer.Heard -= Hear;

    private void Hear(Datagram datagram)
    {
        if (datagram is not { Protocol: Datagram.Icmp, Payload: [EchoReply, _, _, _, var high, var low, _, _, ..] })
            return;
        if (high != _rest[0] || low != _rest[1])
            return;
        Reply = datagram;
        _probe.Log("<", null, $"ping reply with {datagram.Payload.Length - 8} bytes");
        _probe.Wake();
    }
}
