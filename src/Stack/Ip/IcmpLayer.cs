using Conformance.Stack.Wire;

namespace Conformance.Stack.Ip;

/// <summary>Answers and sends ICMP echoes (RFC 792).</summary>
internal sealed class IcmpLayer
{
    private readonly IpLayer _ip;

    public IcmpLayer(IpLayer ip)
    {
        _ip = ip;
        ip.Register(IpProtocol.Icmp, Receive);
    }

    /// <summary>Raised with the sender, the request's tag and the echoed data.</summary>
    public event Action<Ipv4Address, uint, byte[]>? EchoReplied;

    /// <summary>Sends an echo request. <paramref name="tag"/> is its identifier and sequence number.</summary>
    public void Ping(Ipv4Address destination, uint tag, ReadOnlySpan<byte> data) =>
        Send(destination, new IcmpHeader(IcmpType.EchoRequest, 0, tag), data);

    private void Receive(in Ipv4Header ip, ReadOnlySpan<byte> message)
    {
        if (!IcmpHeader.TryRead(message, out var header) || message.Length > _ip.Payload.Length)
            return;
        if (header.Type == IcmpType.EchoRequest)
            Send(ip.Source, header with { Type = IcmpType.EchoReply }, message[IcmpHeader.Length..]);
        else if (header.Type == IcmpType.EchoReply)
            EchoReplied?.Invoke(ip.Source, header.Rest, message[IcmpHeader.Length..].ToArray());
    }

    private void Send(Ipv4Address destination, in IcmpHeader header, ReadOnlySpan<byte> data)
    {
        var message = _ip.Payload[..(IcmpHeader.Length + data.Length)];
        data.CopyTo(message[IcmpHeader.Length..]);
        header.Write(message);
        _ip.Send(destination, IpProtocol.Icmp, message.Length);
    }
}
