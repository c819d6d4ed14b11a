using System.Net;
using System.Net.Sockets;
using Conformance.Stack;
using Conformance.Stack.Ip;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;
using Conformance.Stack.Wire;

namespace Conformance.Drivers.Links;

/// <summary>Hosts with real TCP/IP on one simulated Ethernet link. Time is virtual, and the same seed gives the same run.</summary>
/// <param name="seed">Decides which frames meet a fault, and the initial sequence numbers.</param>
public sealed class SimulatedNetwork(int seed = 0)
{
    private readonly Simulator _simulator = new(seed);
    private readonly HashSet<IPAddress> _addresses = [];

    /// <summary>What the link does to frames. It can be changed during a run.</summary>
    public LinkFaults Faults
    {
        get => Link.Faults;
        set => Link.Faults = value ?? throw new ArgumentNullException(nameof(value));
    }

    /// <summary>The virtual clock, for timeouts such as <c>new CancellationTokenSource(span, network.Clock)</c>.</summary>
    public TimeProvider Clock => _simulator.Clock;

    /// <summary>The virtual time that has passed.</summary>
    public TimeSpan Elapsed => _simulator.Now;

    private EthernetLink Link => field ??= new EthernetLink(_simulator);

    /// <summary>Adds a host. Every host can reach every other, whatever their addresses.</summary>
    /// <param name="address">An IPv4 address that no other host has.</param>
    public SimulatedHost AddHost(string address) =>
        IPAddress.TryParse(address, out var parsed)
        && parsed.AddressFamily == AddressFamily.InterNetwork
        && Ipv4Address.From(parsed).IsAssignable
        && _addresses.Add(parsed)
            ? new SimulatedHost(new NetworkStack(_simulator, Link.Attach(), parsed, ip: new IpSettings { PrefixLength = 0 }))
            : throw new ArgumentException($"\"{address}\" is not an IPv4 address that a new host can have.", nameof(address));

    /// <summary>
    /// Runs the simulation on this thread until <paramref name="main"/> completes. Inside it, await only the network's own
    /// operations: <c>Task.Run</c>, <c>Task.Delay</c> and real I/O would leave the simulation.
    /// </summary>
    /// <exception cref="DeadlockException">Everything waits, and nothing can end the wait.</exception>
    public void Run(Func<Task> main) => _simulator.Run(main);

    /// <summary>Waits in virtual time, which costs no real time.</summary>
    public Task DelayAsync(TimeSpan delay, CancellationToken cancellation = default) => Clock.DelayAsync(delay, cancellation);

    /// <summary>Writes every frame to a file for Wireshark, until the result is disposed.</summary>
    public IDisposable Capture(string pcapPath) => new PcapWriter(Link, Clock, File.Create(pcapPath));
}

/// <summary>
/// A host of a <see cref="SimulatedNetwork"/>. Its streams are read and written asynchronously, and fail with <see cref="IOException"/>.
/// </summary>
public sealed class SimulatedHost
{
    private readonly NetworkStack _stack;

    internal SimulatedHost(NetworkStack stack) => _stack = stack;

    /// <summary>Its IPv4 address.</summary>
    public IPAddress Address => _stack.Address;

    /// <summary>Listens on a TCP port, or on a free one if <paramref name="port"/> is zero.</summary>
    public SimulatedListener Listen(int port) => new(_stack.Listen(new IPEndPoint(IPAddress.Any, port)));

    /// <summary>Opens a TCP connection. Disposing the stream closes it once all that was written has been sent.</summary>
    public async Task<Stream> ConnectAsync(IPEndPoint remote, CancellationToken cancellation = default) =>
        await _stack.ConnectAsync(remote, null, cancellation);
}

/// <summary>A listening TCP port of a <see cref="SimulatedHost"/>.</summary>
public sealed class SimulatedListener : IDisposable
{
    private readonly IListener _listener;

    internal SimulatedListener(IListener listener) => _listener = listener;

    /// <summary>Where to connect to.</summary>
    public IPEndPoint EndPoint => _listener.LocalEndPoint;

    /// <summary>Waits for the next connection.</summary>
    public async Task<Stream> AcceptAsync(CancellationToken cancellation = default) => await _listener.AcceptAsync(cancellation);

    /// <summary>Stops listening, and resets the connections that were not accepted.</summary>
    public void Dispose() => _listener.Dispose();
}
