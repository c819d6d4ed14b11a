using System.Net;
using Conformance.Drivers.Links;
using Conformance.Stack;
using Conformance.Stack.Simulation;
using Conformance.Stack.Tcp;

namespace Conformance.Tests.Support;

/// <summary>Two of our stacks on one link.</summary>
internal sealed class TwoHosts
{
    public TwoHosts(int seed = 1, TcpSettings? client = null, TcpSettings? server = null)
    {
        Simulator = new Simulator(seed);
        Link = new EthernetLink(Simulator);
        Client = new NetworkStack(Simulator, Link.Attach(), IPAddress.Parse("10.0.2.2"), client);
        Server = new NetworkStack(Simulator, Link.Attach(), IPAddress.Parse("10.0.2.15"), server);
    }

    public Simulator Simulator { get; }

    public EthernetLink Link { get; }

    public NetworkStack Client { get; }

    public NetworkStack Server { get; }

    public static async Task<byte[]> ReadToEndAsync(Stream stream, int piece = 4096)
    {
        using var received = new MemoryStream();
        var buffer = new byte[piece];
        while (await stream.ReadAsync(buffer) is > 0 and var count)
            received.Write(buffer, 0, count);
        return received.ToArray();
    }

    public async Task<(TcpSocket Client, TcpSocket Server)> ConnectAsync()
    {
        using var listener = Server.Listen(new IPEndPoint(IPAddress.Any, 0));
        var client = await Client.ConnectAsync(listener.LocalEndPoint, null, CancellationToken.None);
        return ((TcpSocket)client, (TcpSocket)await listener.AcceptAsync(CancellationToken.None));
    }

    public Task WaitAsync(double seconds) => Simulator.Clock.DelayAsync(TimeSpan.FromSeconds(seconds));
}
