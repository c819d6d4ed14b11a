using System.Net;
using Conformance.Drivers.Links;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Tcp.Probe;
using Conformance.Stack;
using Conformance.Stack.Ip;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;
using Conformance.Stack.Tcp;

namespace Conformance.Harness.Tcp.Own;

/// <summary>Our stack on a link without delay, with the script as its only neighbour and its gateway.</summary>
internal sealed class OwnStack
{
    private const ushort Port = 80;
    private static readonly IPAddress Address = IPAddress.Parse("10.0.2.15");
    private static readonly IPAddress ScriptAddress = IPAddress.Parse("10.0.2.2");

    private NetworkStack? _stack;

    public OwnStack(Simulator simulator)
    {
        Link = new EthernetLink(simulator) { Faults = new LinkFaults { Delay = TimeSpan.Zero } };
        Site = new TcpSite(new WirePeer(simulator, Link.Attach(), Octets.Of(ScriptAddress), Octets.Of(Address)), Port);
    }

    public EthernetLink Link { get; }

    public TcpSite Site { get; }

    public TcpSettings Settings
    {
        get;
        set
        {
            if (_stack is not null)
                throw new FeatureException("this step sets up our stack, so it must come before any that talks to it");
            field = value;
        }
    } = new();

    /// <summary>Lets a test put a faulty port between the stack and the link.</summary>
    public Func<IEthernetPort, IEthernetPort> Interpose { get; set; } = port => port;

    /// <summary>The stack starts when it is first needed, so that earlier steps can still change its settings.</summary>
    public NetworkStack Stack =>
        _stack ??= new NetworkStack(
            Site.Peer.Simulator,
            Interpose(Link.Attach()),
            Address,
            Settings,
            new IpSettings { Gateway = ScriptAddress }
        );

    /// <summary>Runs a program that greets each connection, reads it to its end and closes it.</summary>
    public async Task ServeAsync()
    {
        using var listener = Stack.Tcp.Listen(Port);
        while (true)
            _ = GreetAsync(await listener.AcceptAsync(CancellationToken.None));
    }

    private static async Task GreetAsync(Connection connection)
    {
        await using (connection)
        {
            await connection.WriteAsync(Octets.Text(1, 20));
            await connection.CopyToAsync(Stream.Null);
        }
    }
}
