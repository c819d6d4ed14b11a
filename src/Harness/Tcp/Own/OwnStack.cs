using System.Net;
using Conformance.Apps.Ftp.Server;
using Conformance.Drivers.Links;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Tcp.Probe;
using Conformance.Harness.Tcp.Services;
using Conformance.Stack;
using Conformance.Stack.Files;
using Conformance.Stack.Ip;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;
using Conformance.Stack.Tcp;

namespace Conformance.Harness.Tcp.Own;

/// <summary>Our stack on a link without delay, with the script as its only neighbour and its gateway.</summary>
internal sealed class OwnStack
{
    private const ushort Port = 80;
    private const ushort FtpPort = 21;
    private static readonly IPAddress Address = IPAddress.Parse("10.0.2.15");
    private static readonly IPAddress ScriptAddress = IPAddress.Parse("10.0.2.2");

    private readonly HashSet<ushort> _startedPorts = [];
    private NetworkStack? _stack;
    private bool _isReached;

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

    /// <summary>The programs that scenarios can ask for. Each is started when it is first used, and we know its habits.</summary>
    public ServiceList Services
    {
        get
        {
            var silent = new Habits { ClosesAfterUs = true };
            var greeting = silent with { Greeting = 20 };
            Service[] services =
            [
                new(ServiceKind.Discard, 9) { Habits = silent, StartAsync = () => StartAsync(9, SimpleServices.DiscardAsync) },
                new EchoService(7) { Habits = silent, StartAsync = () => StartAsync(7, SimpleServices.EchoAsync) },
                new(ServiceKind.Chargen, 19)
                {
                    Habits = greeting with { Floods = true },
                    StartAsync = () => StartAsync(19, SimpleServices.GenerateAsync),
                },
                new HttpService(8080, "/")
                {
                    Habits = silent,
                    AnswerLength = SimpleServices.PageLength,
                    ClosesAfterAnswer = true,
                    StartAsync = () => StartAsync(8080, SimpleServices.AnswerAsync),
                },
                new FtpService(FtpPort, FtpLogin.Anonymous) { Habits = greeting, StartAsync = StartFtpAsync },
            ];
            return new ServiceList(services, ClosedPort: 81);
        }
    }

    /// <summary>Starts our stack, now that the steps that set it up are over, and learns its Ethernet address.</summary>
    public async Task ReachAsync()
    {
        _ = Stack;
        _isReached = _isReached || await Site.Peer.FindStackAsync(Site.Timeout, CancellationToken.None);
        if (!_isReached)
            throw new ViolationException("expected an ARP reply from the stack, but none came");
    }

    /// <summary>Runs a program on the scripts' usual port that greets each connection, reads it to its end and closes it.</summary>
    public Task StartGreeterAsync() => StartAsync(Port, SimpleServices.GreetAsync);

    private Task StartAsync(ushort port, Func<Connection, Task> program)
    {
        if (_startedPorts.Add(port))
            _ = SimpleServices.ServeAsync(Stack.Tcp.Listen(port), program);
        return ReachAsync();
    }

    private Task StartFtpAsync()
    {
        if (_startedPorts.Add(FtpPort))
        {
            var clock = Site.Peer.Simulator.Clock;
            var server = new FtpServer(new Host(Stack, new MemoryFileSystem(clock), clock), new FtpServerOptions(), CommandTable.Standard);
            _ = server.ServeAsync(Stack.Listen(new IPEndPoint(IPAddress.Any, FtpPort)), CancellationToken.None);
        }

        return ReachAsync();
    }
}
