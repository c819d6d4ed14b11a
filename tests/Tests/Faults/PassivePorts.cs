using System.Net;
using Conformance.Harness.Machine.World;
using Conformance.Stack.Sockets;
using static Conformance.Tests.Faults.Sabotage;

namespace Conformance.Tests.Faults;

/// <summary>Servers that treat their passive ports otherwise than our ftpd does.</summary>
internal static class PassivePorts
{
    /// <summary>A port stays open if the last command before its closing is one of these.</summary>
    public static Action<Testbed> LeakAfter(string verbs) =>
        testbed =>
        {
            var isLeaking = false;
            All(Before(verbs, _ => isLeaking = true), Before("*", _ => isLeaking = false))(testbed);
            Replace(testbed, (network, local) => new KeptListener(network.Listen(local), () => isLeaking));
        };

    /// <summary>One port listens for good and serves every transfer, as on many small servers. That is no fault.</summary>
    public static void Fixed(Testbed testbed)
    {
        IListener? only = null;
        Replace(testbed, (network, local) => only ??= new KeptListener(network.Listen(local), () => true));
    }

    private static void Replace(Testbed testbed, Func<INetwork, IPEndPoint, IListener> listen) =>
        testbed.Host = testbed.Host with { Network = new Network(testbed.Host.Network, listen) };

    private sealed class Network(INetwork inner, Func<INetwork, IPEndPoint, IListener> listen) : INetwork
    {
        public ValueTask<Connection> ConnectAsync(IPEndPoint remote, IPEndPoint? local, CancellationToken cancellation) =>
            inner.ConnectAsync(remote, local, cancellation);

        public IListener Listen(IPEndPoint local) => local.Port == 0 ? listen(inner, local) : inner.Listen(local);

        public ValueTask<IPAddress[]> ResolveAsync(string host, CancellationToken cancellation) => inner.ResolveAsync(host, cancellation);
    }

    private sealed class KeptListener(IListener inner, Func<bool> isKept) : IListener
    {
        public IPEndPoint LocalEndPoint => inner.LocalEndPoint;

        public ValueTask<Connection> AcceptAsync(CancellationToken cancellation) => inner.AcceptAsync(cancellation);

        public void Dispose()
        {
            if (!isKept())
                inner.Dispose();
        }
    }
}
