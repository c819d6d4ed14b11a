using System.Net;
using System.Net.Security;
using System.Security.Cryptography;
using Conformance.Apps.Ftp.Server;
using Conformance.Apps.Machine;
using Conformance.Apps.Programs;
using Conformance.Drivers.Links;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Ftp.Probe;
using Conformance.Stack;
using Conformance.Stack.Files;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;
using Conformance.Stack.Tcp;
using Reqnroll;

namespace Conformance.Harness.Machine.World;

/// <summary>
/// Three simulated hosts on one link: a server with our ftpd, a client, and a third host that has no part in the session.
/// </summary>
internal sealed class Testbed
{
    private const int FtpPort = 21;
    private const int ImplicitTlsPort = 990;

    private static readonly Lazy<SslStreamCertificateContext?> Certificate = new(MakeCertificate);

    private readonly HashSet<Step> _configuredBy = [];
    private bool _started;

    public Testbed(Simulator simulator, TcpSettings? serverTcp = null)
    {
        Simulator = simulator;
        Link = new EthernetLink(simulator);
        Server = new NetworkStack(simulator, Link.Attach(), IPAddress.Parse("10.0.2.15"), serverTcp);
        var client = new NetworkStack(simulator, Link.Attach(), IPAddress.Parse("10.0.2.2"));
        var stranger = new NetworkStack(simulator, Link.Attach(), IPAddress.Parse("10.0.2.16"));
        Second = new Host(stranger, new MemoryFileSystem(simulator.Clock), simulator.Clock);
        Host = new Host(Server, new MemoryFileSystem(simulator.Clock), simulator.Clock);
        Options = new FtpServerOptions { Account = new NetworkCredential("tester", "secret"), Certificate = Certificate.Value };
        Site = new FtpSite(
            new FtpUrl(FtpSecurity.None, Server.Address.ToString(), FtpPort, "tester", "secret", ""),
            client,
            simulator.Clock
        )
        {
            Token = $"{simulator.Random.Next(1 << 24):x6}",
            Stranger = (stranger, stranger.Address),
            ImplicitTlsPort = ImplicitTlsPort,
            // The simulated disk is in memory, so scenarios with larger files are skipped.
            MaxFileSize = 64 << 20,
            // Virtual time is free, and a lossy link can be silent through several retransmissions.
            Timeout = TimeSpan.FromSeconds(120),
        };
    }

    public Simulator Simulator { get; }

    public EthernetLink Link { get; }

    public NetworkStack Server { get; }

    /// <summary>How the probe reaches the server.</summary>
    public FtpSite Site { get; set; }

    /// <summary>What ftpd will run on.</summary>
    public Host Host { get; set; }

    /// <summary>The third host, which can run a second ftpd.</summary>
    public Host Second { get; }

    /// <summary>Stands between a scenario and each of our programs, so that a test can break them.</summary>
    public Func<Main, Main> Wrap { get; set; } = program => program;

    /// <summary>Sees each machine and its disk before it boots, so that a test can break them.</summary>
    public Func<Hardware, IFileSystem, Hardware> BeforeBoot { get; set; } = (hardware, _) => hardware;

    public FtpServerOptions Options { get; set; }

    public CommandTable Commands { get; set; } = CommandTable.Standard;

    /// <summary>An exception that escaped from one of our programs.</summary>
    public Exception? Crash { get; set; }

    /// <summary>The testbed that a scenario runs in. Against a real server there is none, and the scenario is skipped.</summary>
    public static Testbed Of(ScenarioContext scenario) =>
        scenario.ScenarioContainer.IsRegistered<Testbed>()
            ? scenario.ScenarioContainer.Resolve<Testbed>()
            : throw new SkipException("needs the in-process system");

    /// <summary>A step that sets up ftpd must come before ftpd starts. It may come again if the scenario is tried a second time.</summary>
    public void RequireStopped(Step step)
    {
        if (_configuredBy.Add(step) && _started)
            throw new FeatureException("this step sets up our ftpd, so it must come before any that talks to it");
    }

    /// <summary>Starts ftpd, unless it runs already.</summary>
    public void Start()
    {
        if (_started)
            return;
        _started = true;
        var options = Options with { OnInternalError = error => Crash ??= error };
        Serve(FtpPort, options);
        if (options.Certificate is not null)
            Serve(ImplicitTlsPort, options with { ImplicitTls = true });
    }

    private void Serve(int port, FtpServerOptions options) =>
        _ = new FtpServer(Host, options, Commands).ServeAsync(
            Host.Network.Listen(new IPEndPoint(IPAddress.Any, port)),
            CancellationToken.None
        );

    /// <summary>Null where the system cannot make one, as under Wine. The scenarios that need no TLS can still run there.</summary>
    private static SslStreamCertificateContext? MakeCertificate()
    {
        try
        {
            return ServerTls.SelfSigned(DateTimeOffset.UtcNow, IPAddress.Parse("10.0.2.15"));
        }
        catch (CryptographicException)
        {
            return null;
        }
    }
}
