using System.Net;
using System.Net.Sockets;
using Conformance.Stack;
using Conformance.Stack.Ip;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;
using Conformance.Stack.Tcp;
using Conformance.Stack.Wire;

namespace Conformance.Drivers.Links;

/// <summary>The sockets of a simulated host that can crash, for users' code on any thread that the gate allows.</summary>
internal sealed class GatedNetwork : INetwork, IEthernetPort
{
    private readonly IEthernetPort _port;
    private readonly Func<string, IPAddress?> _lookUp;

    /// <summary>It has to be made inside the gate.</summary>
    public GatedNetwork(
        Simulator simulator,
        SimulationGate gate,
        IEthernetPort port,
        IPAddress address,
        TcpSettings tcp,
        Func<string, IPAddress?> lookUp
    )
    {
        (Simulator, Gate, _port, _lookUp) = (simulator, gate, port, lookUp);
        port.Receiver = Hear;
        Stack = new NetworkStack(simulator, this, address, tcp, new IpSettings { PrefixLength = 0 });
    }

    public Simulator Simulator { get; }

    public SimulationGate Gate { get; }

    public NetworkStack Stack { get; }

    public bool IsUp { get; private set; } = true;

    public MacAddress Address => _port.Address;

    public FrameHandler? Receiver { get; set; }

    public void Transmit(ReadOnlySpan<byte> frame)
    {
        if (IsUp)
            _port.Transmit(frame);
    }

    /// <summary>The resets go nowhere, so the peers hear nothing.</summary>
    public void Crash() =>
        Gate.Enter(() =>
        {
            IsUp = false;
            Stack.Tcp.AbortAll();
            Stack.Udp.CloseAll();
        });

    public void Restart() => Gate.Enter(() => IsUp = true);

    public void RequireUp()
    {
        if (!IsUp)
            throw new NetworkException(SocketError.NetworkDown);
    }

    public ValueTask<Connection> ConnectAsync(IPEndPoint remote, IPEndPoint? local, CancellationToken cancellation) =>
        Gate.EnterAsync<Connection>(
            async inside =>
            {
                RequireUp();
                return Guard(await Stack.ConnectAsync(remote, local, inside));
            },
            cancellation
        );

    public IListener Listen(IPEndPoint local) =>
        Gate.Enter(() =>
        {
            RequireUp();
            return new Listener(this, Stack.Listen(local));
        });

    public ValueTask<IPAddress[]> ResolveAsync(string host, CancellationToken cancellation) =>
        Gate.Enter(() => _lookUp(host)) is { } address ? new([address]) : Stack.ResolveAsync(host, cancellation);

    private GatedConnection Guard(Connection connection) => new(connection, Simulator, Gate);

    private void Hear(ReadOnlySpan<byte> frame)
    {
        if (IsUp)
            Receiver?.Invoke(frame);
    }

    private sealed class Listener(GatedNetwork host, IListener inner) : IListener
    {
        private readonly Turnstile _acceptors = new(host.Simulator, "a second accept waits for the first");

        public IPEndPoint LocalEndPoint => inner.LocalEndPoint;

        public ValueTask<Connection> AcceptAsync(CancellationToken cancellation) =>
            host.Gate.EnterAsync<Connection>(
                async inside => host.Guard(await _acceptors.PassAsync(inner.AcceptAsync, inside)),
                cancellation
            );

        public void Dispose() => host.Gate.Enter(inner.Dispose);
    }
}
