using System.Net;
using Conformance.Apps.Ftp.Server;
using Conformance.Apps.Http;
using Conformance.Apps.Machine;
using Conformance.Apps.Machine.Boot;
using Conformance.Drivers.Links;
using Conformance.Drivers.Nics;
using Conformance.Drivers.Serial;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.World;
using Conformance.Harness.Machine.World;
using Conformance.Stack.Tcp;
using Reqnroll;

namespace Conformance.Harness.Machine.Steps;

/// <summary>Building and booting the machines of the manuals.</summary>
[Binding]
[Protocol(FtpWorld.Protocol)]
internal sealed class MachineSteps(Attempt attempt, ProgramWorld world, MachineWorld machines)
{
    private const string Which = "the (machine|second machine)";

    [Given($"^{Which} is a (PC/XT|386/20|386/25)$")]
    public void SetCpu(string name, string cpu) => Equip(name, hardware => hardware with { Cpu = CpuModel.Find(cpu) });

    [Given($"^{Which} has the limits of ktcp$")]
    public void SetTcp(string name) => Equip(name, hardware => hardware with { Tcp = TcpSettings.Ktcp });

    [Given($"^{Which} has the cards? {StepPatterns.Quoted}$")]
    public void SetCards(string name, string cards) =>
        Equip(name, hardware => hardware with { Cards = [.. cards.Split(',').Select(ParseCard)] });

    [Given($@"^{Which}'s cards are set to IRQ (\d\d?)$")]
    public void SetIrq(string name, int irq) =>
        Equip(name, hardware => hardware with { Cards = [.. hardware.Cards.Select(card => card with { Irq = irq })] });

    [Given($"^{Which}'s 3Com card keeps its IRQ$")]
    public void KeepIrq(string name) =>
        Equip(name, hardware =>
            hardware with
            {
                Cards = [.. hardware.Cards.Select(card => card with { KeepsIrq = card.Model.Device == "3c0" })],
            }
        );

    [Given($"^{Which}'s kernel was built without net buffers$")]
    public void NoBuffers(string name) => Equip(name, hardware => hardware with { Buffers = BufferStrategy.None });

    [Given($@"^{Which}'s kernel was built with (\d),(\d) static net buffers$")]
    public void StaticBuffers(string name, int receive, int transmit) =>
        Equip(name, hardware => hardware with { Buffers = BufferStrategy.Static, StaticBuffers = (receive, transmit) });

    [Given("^the machine runs in QEMU with:$")]
    public void InQemu(string script)
    {
        try
        {
            Equip(MachineWorld.First, hardware => hardware with { Forwards = HostForward.ParseAll(script) });
        }
        catch (FormatException error)
        {
            throw new FeatureException(error.Message);
        }
    }

    [Given("^the host serves its files by FTP, and by HTTP on port 8000$")]
    public void Serve()
    {
        var host = world.Client.Host with { Network = machines.Connect() };
        _ = new FtpServer(host, world.Testbed.Options).ServeAsync(
            host.Network.Listen(new IPEndPoint(IPAddress.Any, 21)),
            CancellationToken.None
        );
        _ = new HttpServer(host).ServeAsync(host.Network.Listen(new IPEndPoint(IPAddress.Any, 8000)), CancellationToken.None);
    }

    [StepDefinition($"^{Which} boots with {StepPatterns.Quoted}$")]
    public Task BootAsync(string name, string options)
    {
        Apps.Files.FileSystemExtensions.WriteAll(machines[name].Disk, Distribution.BootOptions, world.Bytes($"##\n{options}\n"));
        return BootAsync(name);
    }

    [StepDefinition($"^{Which} boots$")]
    public async Task BootAsync(string name)
    {
        machines.Connect();
        var setup = machines[name];
        var screen = new Screen(attempt.Conversation, name == MachineWorld.First ? "|" : "2|");
        if (setup.Machine is not null)
            throw new FeatureException($"the {name} has booted already; to boot it again, type reboot");
        var console = new TerminalDriver(world.Testbed.Simulator, screen);
        var hardware = world.Testbed.BeforeBoot(setup.Hardware, setup.Disk);
        setup.Machine = new SimulatedMachine(world.Testbed.Simulator, hardware, setup.Disk, console)
        {
            OnBoot = kernel => world.Adopt(kernel.Userland),
        };
        setup.Console = new Typist(console, screen, attempt.Clock);
        world.Typist = setup.Console;
        var running = setup.Machine.RunAsync(CancellationToken.None);
        await world.Typist.AwaitPromptAsync();
        // A bad configuration stops the boot, and the scenario may expect that. Any other exception is our own bug, so it is thrown.
        if (running.Exception?.InnerException is not (null or FormatException or IOException))
            await running;
        world.Last = new ProgramEnd(running.IsFaulted ? 1 : null, screen.Take(), running.Exception?.InnerException?.Message ?? "");
    }

    [StepDefinition($"^I am at {Which}'s console$")]
    public void GoTo(string name) => world.Typist = machines[name].Console ?? throw new FeatureException($"the {name} has not booted");

    /// <summary>Opens sessions that each ask for a passive port and keep it. Their replies become the output.</summary>
    [When(@"^(\d\d?) clients of port (\d{1,4}) each send PASV$")]
    public async Task HoldPortsAsync(int count, int port)
    {
        var caller = new Apps.Programs.Caller(world.Client.Host, TimeSpan.FromMinutes(1));
        var replies = new List<string>();
        while (replies.Count < count)
        {
            var client = await Apps.Ftp.Client.FtpClient.ConnectAsync(caller, "localhost", port, attempt.Cancellation);
            await client.LogInAsync(null, null, attempt.Cancellation);
            replies.Add($"{await client.SendAsync("PASV", attempt.Cancellation)}\n");
        }
        world.Last = new ProgramEnd(0, string.Concat(replies), "");
    }

    private static InstalledCard ParseCard(string card) =>
        InstalledCard.Parse(card.Trim()) ?? throw new FeatureException($"{card} is not a known card");

    private void Equip(string name, Func<Hardware, Hardware> change)
    {
        var setup = machines[name];
        if (setup.Machine is not null)
            throw new FeatureException("this step builds the machine, so it must come before it boots");
        setup.Hardware = change(setup.Hardware);
    }
}
