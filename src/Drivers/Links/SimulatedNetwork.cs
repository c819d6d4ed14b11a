using System.Net;
using System.Net.Sockets;
using Conformance.Stack.Simulation;
using Conformance.Stack.Wire;

namespace Conformance.Drivers.Links;

/// <summary>Hosts with real TCP/IP on one simulated Ethernet link, in virtual time.</summary>
public sealed class SimulatedNetwork
{
    private const string Advice =
        "\nRun keeps everything on one thread. HttpClient, Kestrel, Pipe, Channel, a contended SemaphoreSlim, Task.Run and Task.Delay "
        + "all go on on the thread pool, where it cannot follow. If the code uses any of these, call RunAsync instead of Run.";

    private readonly Simulator _simulator;
    private readonly SimulationGate _gate;
    private readonly EthernetLink _link;
    private readonly Dictionary<Ipv4Address, GatedNetwork> _hosts = [];
    private readonly Dictionary<string, IPAddress> _names = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>Makes a network with no hosts and no faults.</summary>
    /// <param name="seed">Decides which frames meet a fault, and the initial sequence numbers.</param>
    public SimulatedNetwork(int seed = 0)
    {
        _simulator = new Simulator(seed) { Advice = Advice };
        _gate = new SimulationGate(_simulator, IsWaitingOnlyForTime);
        _link = new EthernetLink(_simulator);
        Clock = new GatedClock(_simulator, _gate);
    }

    /// <summary>What the link does to frames. It can be changed during a run.</summary>
    public LinkFaults Faults
    {
        get => _link.Faults;
        set => _gate.Enter(() => _link.Faults = value ?? throw new ArgumentNullException(nameof(value)));
    }

    /// <summary>The virtual clock, for timeouts such as <c>new CancellationTokenSource(span, network.Clock)</c>.</summary>
    public TimeProvider Clock { get; }

    /// <summary>The virtual time that has passed.</summary>
    public TimeSpan Elapsed => _gate.Now;

    /// <summary>Adds a host. Every host can reach every other, whatever their addresses.</summary>
    /// <param name="address">An IPv4 address that no other host has.</param>
    public SimulatedHost AddHost(string address) => AddHost(address, name: null);

    /// <summary>Adds a host that has a name, or the limits of a small stack.</summary>
    /// <param name="address">An IPv4 address that no other host has.</param>
    /// <param name="name">What the hosts may call it in place of its address.</param>
    /// <param name="limits">The sizes of its TCP.</param>
    public SimulatedHost AddHost(string address, string? name = null, StackLimits? limits = null) =>
        _gate.Enter(() =>
        {
            if (!IPAddress.TryParse(address, out var parsed) || !IsFree(parsed))
                throw new ArgumentException($"\"{address}\" is not an IPv4 address that a new host can have.", nameof(address));
            if (name is not null && (Uri.CheckHostName(name) != UriHostNameType.Dns || !_names.TryAdd(name, parsed)))
                throw new ArgumentException($"\"{name}\" is not a name that a new host can have.", nameof(name));
            var settings = (limits ?? new StackLimits()).Settings;
            var host = new GatedNetwork(_simulator, _gate, _link.Attach(), parsed, settings, _names.GetValueOrDefault);
            _hosts[Ipv4Address.From(parsed)] = host;
            return new SimulatedHost(host, Clock);
        });

    /// <summary>
    /// Runs the simulation on this thread until <paramref name="main"/> completes. The same seed gives the same run. Inside it, await
    /// only the network's own operations: <c>Task.Run</c>, <c>Task.Delay</c> and real I/O need <see cref="RunAsync"/>.
    /// </summary>
    /// <exception cref="DeadlockException">Everything waits, and nothing can end the wait.</exception>
    public void Run(Func<Task> main) => _gate.Run(main);

    /// <summary>
    /// Keeps the network running until <paramref name="main"/> completes. Inside it any code may run, on any thread, and may block.
    /// The clock follows the real one, but skips the link's delays, the waits for retransmissions, and <see cref="DelayAsync"/>.
    /// </summary>
    public Task RunAsync(Func<Task> main) => _gate.RunAsync(main ?? throw new ArgumentNullException(nameof(main)));

    /// <summary>Waits in virtual time, which costs next to no real time.</summary>
    public Task DelayAsync(TimeSpan delay, CancellationToken cancellation = default) =>
        _gate.EnterAsync(inside => _gate.SleepAsync(delay, inside), cancellation).AsTask();

    /// <summary>Loses every frame between two hosts, in both directions, until <see cref="Heal"/> is called.</summary>
    public void Partition(SimulatedHost one, SimulatedHost other) => _gate.Enter(() => _link.Cut(CardOf(one), CardOf(other)));

    /// <summary>Ends all partitions.</summary>
    public void Heal() => _gate.Enter(_link.MendCuts);

    /// <summary>Gives the frames from one host to another their own faults, in place of <see cref="Faults"/>.</summary>
    /// <param name="from">The host that sends them.</param>
    /// <param name="to">The host that they are for.</param>
    /// <param name="faults">With null, <see cref="Faults"/> applies again.</param>
    public void SetFaults(SimulatedHost from, SimulatedHost to, LinkFaults? faults) =>
        _gate.Enter(() => _link.SetFaults(CardOf(from), CardOf(to), faults));

    /// <summary>Writes every frame to a file for Wireshark, until the result is disposed.</summary>
    public IDisposable Capture(string pcapPath) =>
        new GatedCapture(_gate, _gate.Enter(() => new PcapWriter(_link, _simulator.Clock, File.Create(pcapPath))));

    private bool IsFree(IPAddress address) =>
        address.AddressFamily == AddressFamily.InterNetwork
        && Ipv4Address.From(address) is { IsAssignable: true } candidate
        && !_hosts.ContainsKey(candidate);

    private MacAddress CardOf(SimulatedHost host)
    {
        ArgumentNullException.ThrowIfNull(host);
        return host.Sockets.Gate == _gate ? host.Sockets.Address : throw new ArgumentException("The host is of another network.");
    }

    /// <summary>A connection to a host that is cut off waits for the test to mend that, and skipping would only make it time out.</summary>
    private bool IsWaitingOnlyForTime() =>
        _link.HasFramesInFlight
        || _hosts.Values.Any(host => host.Stack.Tcp.Sockets.Any(socket => socket.Tcp.AwaitsAck && !IsCutOff(host, socket.Key.Remote)));

    private bool IsCutOff(GatedNetwork host, Ipv4Address remote) =>
        _hosts.TryGetValue(remote, out var peer)
        && !(peer.IsUp && _link.Carries(host.Address, peer.Address) && _link.Carries(peer.Address, host.Address));

    private sealed class GatedCapture(SimulationGate gate, PcapWriter writer) : IDisposable
    {
        public void Dispose() => gate.Enter(writer.Dispose);
    }
}
