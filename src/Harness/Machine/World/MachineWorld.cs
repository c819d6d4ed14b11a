using System.Net;
using Conformance.Apps.Machine;
using Conformance.Apps.Machine.Boot;
using Conformance.Drivers.Links;
using Conformance.Drivers.Serial;
using Conformance.Stack;
using Conformance.Stack.Files;
using Conformance.Stack.Sockets;
using Conformance.Stack.Tcp;

namespace Conformance.Harness.Machine.World;

/// <summary>A machine of a scenario, before and after it boots.</summary>
internal sealed class MachineSetup(Hardware hardware, IFileSystem disk)
{
    public Hardware Hardware { get; set; } = hardware;

    public IFileSystem Disk => disk;

    public SimulatedMachine? Machine { get; set; }

    public Typist? Console { get; set; }
}

/// <summary>
/// The machines of one scenario. They take the place of the testbed's server, and the client becomes their host at 10.0.2.2.
/// </summary>
internal sealed class MachineWorld(ProgramWorld world)
{
    public const string First = "machine";

    private readonly Dictionary<string, MachineSetup> _setups = [];
    private INetwork? _host;

    /// <summary>The far end of the first machine's serial line.</summary>
    public SerialEnd Serial => this[First].Hardware.Serial!.Peer;

    private Testbed Testbed => world.Testbed;

    public MachineSetup this[string name]
    {
        get
        {
            if (_setups.TryGetValue(name, out var setup))
                return setup;
            var disk = new MemoryFileSystem(Testbed.Simulator.Clock);
            Distribution.Install(disk);
            var hardware = new Hardware(Testbed.Link) { Serial = new SerialEnd(Testbed.Simulator), Number = name == First ? 0 : 1 };
            setup = new MachineSetup(hardware, disk);
            _setups[name] = setup;
            return setup;
        }
    }

    /// <summary>Plugs the host in, the first time that it is needed.</summary>
    public INetwork Connect()
    {
        if (_host is not null)
            return _host;
        var simulator = Testbed.Simulator;
        var setup = this[First];
        Testbed.Link.DetachAll();
        Testbed.Link.BitsPerSecond = EthernetLink.Classic;
        var uplink = new Uplink(simulator, setup.Hardware, () => setup.Machine?.Kernel?.Sockets.Ktcp?.Link);
        if (setup.Hardware.Forwards is not { } forwards)
        {
            // The host acts like Linux, which soon learns not to delay its ACKs to a sender with so small a window.
            _host = new NetworkStack(simulator, uplink, UserNetwork.Gateway, new TcpSettings { AckDelay = TimeSpan.Zero });
        }
        else
        {
            // Under QEMU the host is not on the machine's link. It reaches the machine only through the forwarded ports.
            _host = new NetworkStack(simulator, new EthernetLink(simulator).Attach(), IPAddress.Parse("192.0.2.1"));
            var userNetwork = new UserNetwork(simulator, uplink, _host);
            foreach (var forward in forwards)
                userNetwork.Forward(forward);
        }
        world.Wire.Network = _host;
        return _host;
    }
}
