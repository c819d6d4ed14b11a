using System.Net.Sockets;
using Conformance.Stack.Simulation;
using Conformance.Stack.Wire;

namespace Conformance.Stack.Ip;

/// <summary>Hears of an error that a packet of ours met. <paramref name="start"/> is at least the first 8 bytes of its payload.</summary>
internal delegate void ErrorHandler(SocketError error, in Ipv4Header packet, ReadOnlySpan<byte> start);

/// <summary>ICMP (RFC 792): echoes, and errors in both directions.</summary>
internal sealed class IcmpLayer
{
    private const int QuotedBytes = 8,
        MaxErrorsPerSecond = 50;

    private readonly Simulator _simulator;
    private readonly IpLayer _ip;
    private (long Second, int Count) _errors;

    public IcmpLayer(Simulator simulator, IpLayer ip)
    {
        (_simulator, _ip) = (simulator, ip);
        ip.Register(IpProtocol.Icmp, Receive);
    }

    /// <summary>Raised with the sender, the request's tag and the echoed data.</summary>
    public event Action<Ipv4Address, uint, byte[]>? EchoReplied;

    public event ErrorHandler? ErrorReported;

    /// <summary>Sends an echo request. <paramref name="tag"/> is its identifier and sequence number.</summary>
    public void Ping(Ipv4Address destination, uint tag, ReadOnlySpan<byte> data) =>
        Send(_ip.SourceFor(destination) ?? _ip.Address, destination, new IcmpHeader(IcmpType.EchoRequest, 0, tag), data);

    /// <summary>Tells a packet's source what became of it, within the limits of RFC 1122 section 3.2.2.</summary>
    public void Complain(IcmpType type, byte code, in Ipv4Header packet, ReadOnlySpan<byte> payload)
    {
        var second = (long)_simulator.Now.TotalSeconds;
        _errors = (second, second == _errors.Second ? _errors.Count + 1 : 1);
        var isAboutAnError =
            packet.Protocol == IpProtocol.Icmp && payload is not [(byte)IcmpType.EchoRequest or (byte)IcmpType.EchoReply, ..];
        if (_errors.Count > MaxErrorsPerSecond || isAboutAnError || !_ip.IsOwn(packet.Destination))
            return;
        Span<byte> quote = stackalloc byte[Ipv4Header.Length + Math.Min(payload.Length, QuotedBytes)];
        packet.Write(quote, Ipv4Header.Length + payload.Length);
        payload[..(quote.Length - Ipv4Header.Length)].CopyTo(quote[Ipv4Header.Length..]);
        Send(packet.Destination, packet.Source, new IcmpHeader(type, code, 0), quote);
    }

    private void Receive(in Ipv4Header ip, ReadOnlySpan<byte> message)
    {
        var isValid = IcmpHeader.TryRead(message, out var header);
        _ip.Counters[isValid ? Counter.IcmpReceived : Counter.IcmpMalformed]++;
        if (!isValid)
            return;
        var data = message[IcmpHeader.Length..];
        if (header.Type == IcmpType.EchoRequest)
        {
            Send(ip.Destination, ip.Source, header with { Type = IcmpType.EchoReply }, data);
        }
        else if (header.Type == IcmpType.EchoReply)
        {
            EchoReplied?.Invoke(ip.Source, header.Rest, data.ToArray());
        }
        else if (
            ErrorOf(header) is { } error
            && Ipv4Header.TryReadQuoted(data, out var packet, out var start)
            && start.Length >= QuotedBytes
            && _ip.IsOwn(packet.Source)
        )
        {
            ErrorReported?.Invoke(error, packet, start);
        }
    }

    // Source Quench is not here, because it must be ignored (RFC 6633).
    private static SocketError? ErrorOf(IcmpHeader header) =>
        (header.Type, header.Code) switch
        {
            (IcmpType.Unreachable, 0) => SocketError.NetworkUnreachable,
            (IcmpType.Unreachable, IcmpHeader.ProtocolUnreachable or IcmpHeader.PortUnreachable) => SocketError.ConnectionRefused,
            (IcmpType.Unreachable or IcmpType.TimeExceeded or IcmpType.ParameterProblem, _) => SocketError.HostUnreachable,
            _ => null,
        };

    private void Send(Ipv4Address source, Ipv4Address destination, in IcmpHeader header, ReadOnlySpan<byte> data)
    {
        var message = _ip.Payload[..(IcmpHeader.Length + data.Length)];
        data.CopyTo(message[IcmpHeader.Length..]);
        header.Write(message);
        _ip.Counters[Counter.IcmpSent]++;
        _ip.Send(new Ipv4Header(source, destination, IpProtocol.Icmp), message.Length);
    }
}
