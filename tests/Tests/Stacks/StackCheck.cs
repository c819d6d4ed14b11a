using System.Net;
using Conformance.Apps.Ftp.Server;
using Conformance.Drivers.Links;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Judging;
using Conformance.Harness.Core.Scheduling;
using Conformance.Harness.Tcp;
using Conformance.Harness.Tcp.Own;
using Conformance.Harness.Tcp.Probe;
using Conformance.Harness.Tcp.Services;
using Conformance.Stack.Files;
using Conformance.Stack.Ip;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;

namespace Conformance.Tests.Stacks;

/// <summary>A whole "conform check tcp://" inside one simulation, against a <see cref="SmallStack"/> with some faults.</summary>
internal sealed class StackCheck : ITargetControl
{
    private readonly StackFault[] _faults;
    private readonly IEthernetPort _port;
    private SmallStack? _stack;

    public StackCheck(params StackFault[] faults)
    {
        _faults = faults;
        var link = new EthernetLink(Simulator) { Faults = new LinkFaults { Delay = TimeSpan.FromMicroseconds(200) } };
        Peer = new WirePeer(Simulator, link.Attach(), SmallLink.Gateway, SmallLink.Address);
        _port = link.Attach();
    }

    public Simulator Simulator { get; } = new(7);

    public WirePeer Peer { get; }

    /// <summary>The port in the URL.</summary>
    public ushort Port { get; init; } = 21;

    public string Services { get; init; } = "echo=7,discard=9,chargen=19,http=80,closed=81";

    /// <inheritdoc cref="SmallStack.Room"/>
    public int Room { get; init; } = 32;

    /// <summary>Whether the run has --start.</summary>
    public bool Restarts { get; init; } = true;

    public long DiskSize { get; init; } = 4 << 20;

    /// <summary>After so many clients since its start, the FTP server takes no more, though the stack still does.</summary>
    public int FtpClients { get; init; } = int.MaxValue;

    /// <summary>Takes the place of the echo service.</summary>
    public Func<Connection, Task> Echo { get; init; } = EchoAsync;

    public string? Ending => _stack!.HasCrashed && Restarts ? "signal 11" : null;

    public long LinesPrinted => 0;

    public TcpTarget NewTarget()
    {
        var named = Services.Split(',', StringSplitOptions.RemoveEmptyEntries).Select(NamedService.Parse);
        var site = new TcpSite(Peer, Port) { WhyGone = () => Ending is null ? null : "its process has ended", CanRestart = Restarts };
        return new TcpTarget(site, $"tcp://10.0.2.15:{Port}", new ServicePlan([.. named], FtpLogin.Anonymous));
    }

    public RunReport Run(params string[] only) => Run((TcpTarget.Selection with { Only = only }).Apply(FeatureLoader.BuiltIn));

    public RunReport Run(IReadOnlyList<Scenario> scenarios) =>
        Simulator.Run(async () =>
        {
            await StartAsync(default);
            return await new Runner(NewTarget(), scenarios) { Control = Restarts ? this : null, Overlaps = true }.RunAsync(default);
        });

    public IReadOnlyList<string> Output(long after = 0) => [];

    public Task StartAsync(CancellationToken cancellation) => _stack is null ? RestartAsync(cancellation) : Task.CompletedTask;

    public Task RestartAsync(CancellationToken cancellation)
    {
        _stack?.HasCrashed = true;
        _stack = new SmallStack(Simulator, _port, _faults) { Room = Room };
        IListener Listen(int port) => _stack.Listen(new IPEndPoint(IPAddress.Any, port));
        _ = SimpleServices.ServeAsync(Listen(7), Echo);
        _ = SimpleServices.ServeAsync(Listen(9), SimpleServices.DiscardAsync);
        _ = SimpleServices.ServeAsync(Listen(19), SimpleServices.GenerateAsync);
        _ = SimpleServices.ServeAsync(Listen(80), SimpleServices.AnswerAsync);
        var host = new Host(_stack, new MemoryFileSystem(Simulator.Clock, DiskSize), Simulator.Clock);
        var server = new FtpServer(host, new FtpServerOptions(), CommandTable.Standard);
        _ = server.ServeAsync(new TiringListener(Listen(21), FtpClients), CancellationToken.None);
        return Task.CompletedTask;
    }

    public Task StopAsync() => Task.CompletedTask;

    /// <summary>It reads so little at a time that a stack can offer a silly window.</summary>
    private static async Task EchoAsync(Connection connection)
    {
        var buffer = new byte[100];
        while (await connection.ReadAsync(buffer) is > 0 and var count)
            await connection.WriteAsync(buffer.AsMemory(0, count));
    }

    private sealed class TiringListener(IListener inner, int clients) : IListener
    {
        private int _accepted;

        public IPEndPoint LocalEndPoint => inner.LocalEndPoint;

        public async ValueTask<Connection> AcceptAsync(CancellationToken cancellation)
        {
            var connection = await inner.AcceptAsync(cancellation);
            while (++_accepted > clients)
                connection = await inner.AcceptAsync(cancellation);
            return connection;
        }

        public void Dispose() => inner.Dispose();
    }
}
