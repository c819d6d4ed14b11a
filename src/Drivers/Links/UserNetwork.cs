using System.Net;
using Conformance.Stack;
using Conformance.Stack.Ip;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;
using Conformance.Stack.Tcp;
using Conformance.Stack.Wire;

namespace Conformance.Drivers.Links;

/// <summary>
/// QEMU's user networking: a gateway at 10.0.2.2 that ends the guest's TCP and carries on with the host's sockets. The guest reaches
/// the host's loopback by that address and nothing else, and the host reaches the guest only through forwards on its loopback.
/// </summary>
internal sealed class UserNetwork : IEthernetPort, IDisposable
{
    public static readonly IPAddress Gateway = IPAddress.Parse("10.0.2.2"),
        UsualGuest = IPAddress.Parse("10.0.2.15");

    private const int Block = 64 * 1024,
        MaxConnections = 1024;
    private static readonly TimeSpan Handshake = TimeSpan.FromSeconds(75);

    private readonly Simulator _simulator;
    private readonly IEthernetPort _port;
    private readonly INetwork _host;
    private readonly NetworkStack _stack;
    private readonly List<IListener> _listeners = [];
    private readonly HashSet<ConnectionKey> _outbound = [];
    private int _inbound;
    private bool _isDisposed;

    /// <summary><paramref name="host"/> must be usable from inside the simulation.</summary>
    public UserNetwork(Simulator simulator, IEthernetPort port, INetwork host)
    {
        (_simulator, _port, _host) = (simulator, port, host);
        // Little is buffered, so that a slow reader at one end holds the writer at the other back.
        _stack = new NetworkStack(
            simulator,
            this,
            Gateway,
            new TcpSettings
            {
                AckDelay = TimeSpan.Zero,
                SendBuffer = Block,
                ReceiveBuffer = Block,
                TimeWait = TimeSpan.FromSeconds(4),
            },
            new IpSettings { PrefixLength = 0 }
        );
        port.Receiver = Inspect;
    }

    /// <summary>Where the forwards to the usual guest lead.</summary>
    public Func<IPAddress> Guest { get; init; } = () => UsualGuest;

    public MacAddress Address => _port.Address;

    public FrameHandler? Receiver { get; set; }

    public void Transmit(ReadOnlySpan<byte> frame) => _port.Transmit(frame);

    /// <summary>Whatever address the rule names, it listens on 127.0.0.1 only, because the guest's servers ask for no password.</summary>
    public void Forward(HostForward rule)
    {
        _listeners.Add(_host.Listen(new IPEndPoint(IPAddress.Loopback, rule.HostPort)));
        _ = AcceptAllAsync(_listeners[^1], rule);
    }

    public void Dispose()
    {
        _isDisposed = true;
        _listeners.ForEach(listener => listener.Dispose());
    }

    /// <summary>Each direction ends as its source did: with a FIN or with a reset.</summary>
    private static async Task RelayAsync(Connection one, Connection other)
    {
        // False if the destination has gone, which must not cut off what is still coming from there.
        static async Task<bool> PumpAsync(Connection from, Connection to)
        {
            var (block, isWriting) = (new byte[Block], false);
            try
            {
                for (; await from.ReadAsync(block) is > 0 and var count; isWriting = false)
                {
                    isWriting = true;
                    await to.WriteAsync(block.AsMemory(0, count));
                }
                to.ShutdownSend();
            }
            catch (NetworkException)
            {
                (isWriting ? null : to)?.Abort();
            }
            return !isWriting;
        }

        var ends = await Task.WhenAll(PumpAsync(one, other), PumpAsync(other, one));
        foreach (var (source, isDrained) in ((Connection[])[one, other]).Zip(ends))
        {
            (isDrained ? null : source)?.Abort();
            await source.DisposeAsync();
        }
    }

    private async Task AcceptAllAsync(IListener listener, HostForward rule)
    {
        while (!_isDisposed)
        {
            try
            {
                var client = await listener.AcceptAsync(CancellationToken.None);
                // The guest sees every client as the gateway, so its ftpd could not tell another address from this one.
                if (client.RemoteEndPoint.Address.Equals(IPAddress.Loopback) && _inbound < MaxConnections)
                {
                    _ = LetInAsync(
                        client,
                        new IPEndPoint(rule.Guest is null || rule.Guest.Equals(UsualGuest) ? Guest() : rule.Guest, rule.GuestPort)
                    );
                }
                else
                {
                    client.Abort();
                }
            }
            catch (NetworkException)
            {
                await _simulator.Clock.DelayAsync(TimeSpan.FromMilliseconds(20));
            }
        }
    }

    private async Task LetInAsync(Connection client, IPEndPoint guest)
    {
        _inbound++;
        try
        {
            using var deadline = new Deadline(_simulator.Clock, Handshake, CancellationToken.None);
            await RelayAsync(client, await _stack.ConnectAsync(guest, null, deadline.Token));
        }
        catch (Exception error) when (error is NetworkException or OperationCanceledException)
        {
            client.Abort();
        }
        _inbound--;
    }

    /// <summary>A SYN is held until the host has answered, so that a refusal reaches the guest as one.</summary>
    private void Inspect(ReadOnlySpan<byte> frame)
    {
        if (
            !EthernetHeader.TryRead(frame, out var ethernet)
            || ethernet.Type != EtherType.Ipv4
            || ethernet.Destination != Address
            || !Ipv4Header.TryRead(frame[EthernetHeader.Length..], out var ip, out var segment)
            || ip is not { Protocol: IpProtocol.Tcp, IsFragment: false }
            || !TcpHeader.TryRead(ip, segment, out var tcp, out _)
            || (tcp.Bits & (TcpBits.Syn | TcpBits.Ack | TcpBits.Rst)) != TcpBits.Syn
        )
        {
            Receiver?.Invoke(frame);
            return;
        }
        var key = new ConnectionKey(ip.Destination, tcp.DestinationPort, ip.Source, tcp.SourcePort);
        if (ip.Destination != _stack.Ip.Address || _outbound.Count >= MaxConnections)
            _stack.Tcp.Refuse(key, tcp, 0);
        else if (_outbound.Add(key))
            _ = LetOutAsync(key, frame.ToArray());
    }

    private async Task LetOutAsync(ConnectionKey key, byte[] syn)
    {
        Connection? server = null;
        try
        {
            using var deadline = new Deadline(_simulator.Clock, Handshake, CancellationToken.None);
            server = await _host.ConnectAsync(new IPEndPoint(IPAddress.Loopback, key.LocalPort), null, deadline.Token);
            // It listens for this one SYN.
            using var listener = _stack.Listen(new IPEndPoint(IPAddress.Any, key.LocalPort));
            Receiver?.Invoke(syn);
            _stack.Tcp.StopListening(key.LocalPort);
            await RelayAsync(await listener.AcceptAsync(deadline.Token), server);
        }
        catch (Exception error) when (error is NetworkException or OperationCanceledException)
        {
            // With nobody listening, the stack answers it with a reset.
            (server is null ? Receiver : null)?.Invoke(syn);
            server?.Abort();
        }
        _outbound.Remove(key);
    }
}
